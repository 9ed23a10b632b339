"""Opens any source as a table. The content tells the format, since names mislead."""

import codecs
import os
import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import pandas as pd

from iwsd_core.errors import StudyError
from iwsd_core.formats.columns import known_names
from iwsd_core.formats.opening import open_bytes
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.csv_table import open_csv
from iwsd_core.formats.tables.frame_table import frame_table
from iwsd_core.formats.tables.json_table import has_a_record_a_line, open_json
from iwsd_core.formats.tables.parquet_table import open_parquet
from iwsd_core.formats.tables.table import Table
from iwsd_core.formats.tables.xlsx_table import open_xlsx

Source = pd.DataFrame | str | os.PathLike[str]

JSON_START = re.compile(rb'\s*(\{\s*["}\']|\[\s*[\[\]{"])')
PARQUET, ZIP = b"PAR1", b"PK\x03\x04"
NO_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as XLSX, without a password",
    b"SQLite format 3": "a database. If it is a study, make a file of it with `iwsd export`",
    b"version https://git-lfs": "only a Git LFS pointer. Fetch the real file with `git lfs pull`",
    b"%PDF": "a PDF file. Give the table that it was made from",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it first",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"BZh9": "packed with bzip2. Unpack it first",
}


def open_table(source: Source, options: ReadOptions, report: Report) -> AbstractContextManager[Table]:
    if isinstance(source, pd.DataFrame):
        return nullcontext(frame_table(source, report))
    path = Path(source)
    head = _head(path)
    for start, what in NO_TABLES.items():
        if head.startswith(start):
            raise StudyError(f"{path.name} is {what}.")
    if head.startswith(PARQUET):
        return open_parquet(path, report)
    if head.startswith(ZIP):
        return open_xlsx(path, options, known_names(options), report)
    if _is_json(path, head):
        return open_json(path, options, report)
    return open_csv(path, options, known_names(options), report)


def is_plain_text(path: Path) -> bool:
    """Whether it would be read as CSV."""
    head = _head(path)
    return not head.startswith((*NO_TABLES, PARQUET, ZIP)) and not _is_json(path, head)


def may_have_sheets(path: Path, encoding: str | None) -> bool:
    head = _head(path)
    is_object = _is_json(path, head) and _ascii_like(head).lstrip().startswith(b"{")
    return head.startswith(ZIP) or (is_object and not has_a_record_a_line(path, encoding))


def _head(path: Path) -> bytes:
    with open_bytes(path) as file:
        return file.read(4096)


def _ascii_like(head: bytes) -> bytes:
    return head.replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16)  # also from UTF-16


def _is_json(path: Path, head: bytes) -> bool:
    named = path.name.lower().removesuffix(".gz").endswith((".json", ".jsonl"))
    return named or bool(JSON_START.match(_ascii_like(head)))
