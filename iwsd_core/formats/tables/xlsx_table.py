"""Excel workbooks: which sheet holds the table, and writing one."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from iwsd_core.errors import StudyError
from iwsd_core.formats.opening import open_seekable
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.grid import grid_table
from iwsd_core.formats.tables.sheets import likely_sheet, named_sheet
from iwsd_core.formats.tables.table import HEAD_ROWS, Table, empty_file, is_blank

if TYPE_CHECKING:
    from iwsd_core.formats.tables.xlsx_cells import Book

MOST_CHARACTERS = 32_767  # in a cell, counted in UTF-16
_KEPT = MOST_CHARACTERS // 8  # of a text that is cut; an escaped character takes seven
MOST_ROWS = 1_048_576
# What XML cannot hold is spelled _xHHHH_ in a workbook, and so is an underscore that would look like that.
NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
OTHER_FORMATS = "Export to CSV, JSONL or Parquet, which have no such limit."


@contextmanager
def open_xlsx(path: Path, options: ReadOptions, known: Collection[str], report: Report) -> Iterator[Table]:
    from iwsd_core.formats.tables.xlsx_cells import Book  # openpyxl is slow to import

    with open_seekable(path) as file:
        book = Book(file, path.name)
        several, heads, doubt = len(book.sheets) > 1, {}, None
        if options.sheet:
            sheet = named_sheet(book.name, book.sheets, options.sheet)
        elif several:
            heads = _heads(book, known)
            sheet, doubt = likely_sheet(book.name, heads, options)
        else:
            sheet = book.sheets[0]
        name = f"{path.name} ({sheet})" if several else path.name
        table = grid_table(name, "row", book.rows(sheet, name, report), known, report, delimited=False)
        table.sheets, table.sheet, table.filled_sheets, table.doubt = book.sheets, sheet, list(heads), doubt
        yield table


def _heads(book: "Book", known: Collection[str]) -> dict[str, Table]:
    """The start of each visible sheet that has anything in it."""
    heads = {}
    for sheet in book.visible_sheets:
        filled = (row for row in book.rows(sheet, book.name, Report()) if not is_blank(row[1]))
        if head := list(islice(filled, HEAD_ROWS)):
            heads[sheet] = grid_table(sheet, "row", iter(head), known, Report(), delimited=False)
    if not heads:
        raise empty_file(book.name)
    return heads


def shortened(text: str) -> str:
    """A text that fits a cell, or else its start with a word on the rest."""
    if _as_written(text)[1] <= MOST_CHARACTERS:
        return text
    return f"{text[:_KEPT]}… [Cut from {len(text):,} characters to fit an Excel cell. {OTHER_FORMATS}]"


def write_xlsx(file: BinaryIO, columns: Mapping[str, type], rows: Iterable[Sequence[object]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("iwsd")
    sheet.freeze_panes = "A2"

    def cell(value: object, column: str, number: int) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _escaped(value, column, number))
        text.data_type = "s"  # or "=1+1" would be a formula and "#N/A" an error
        return text

    try:
        for number, row in enumerate(chain([list(columns)], rows), 1):
            if number > MOST_ROWS:
                raise StudyError(
                    f"An Excel sheet holds {MOST_ROWS:,} rows, which is too few. {OTHER_FORMATS}"
                )
            sheet.append([cell(value, column, number) for column, value in zip(columns, row, strict=True)])
    finally:
        book.save(file)  # the only way to make openpyxl remove its temporary file


def _as_written(text: str) -> tuple[str, int]:
    """With its length as Excel counts it."""
    escaped = NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return escaped, len(escaped.encode("utf-16-le", "replace")) // 2


def _escaped(text: str, column: str, number: int) -> str:
    escaped, length = _as_written(text)
    if length > MOST_CHARACTERS:
        raise StudyError(
            f"Nothing was written: the {column} in row {number} takes {length:,} characters, and an Excel "
            f"cell holds {MOST_CHARACTERS:,}. {OTHER_FORMATS}"
        )
    return escaped
