"""CSV and TSV, with any usual delimiter."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats import sizes
from iwsd_core.formats.opening import lines_of, open_text
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.grid import find_header, grid_table, known_count
from iwsd_core.formats.tables.table import (
    HEAD_ROWS,
    Table,
    is_blank,
)

DELIMITERS = ",;\t|"
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
HEAD_LINES = 500

# A spreadsheet runs such a text as a formula, so the writer puts an apostrophe before it. Texts that already
# start with apostrophes get one more, which makes taking one off exact.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
# Apostrophes come off only in a file of ours. Its sign, which no CSV parser notices, is needless quotes
# around the header's last name and no other.
OUR_HEADER = re.compile(r'[^"]+([,\t])"\w+"\r?\n?')

_Records = Iterator[tuple[int, list[str]]]


@contextmanager
def open_csv(path: Path, options: ReadOptions, known: Collection[str], report: Report) -> Iterator[Table]:
    csv.field_size_limit(sizes.MAX_CELL)
    with open_text(path, options.encoding, report) as text:
        lines = lines_of(text, path.name)
        head = list(islice(lines, HEAD_LINES))
        delimiter = _given_delimiter(options.delimiter)
        if head and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', head[0], re.IGNORECASE)):  # Excel's hint
            delimiter, head[0] = delimiter or declared[1], "\n"
        lines = chain(head, lines)
        if head and (ours := OUR_HEADER.fullmatch(head[0])):
            rows = _unguarded(_records(path.name, lines, {"delimiter": ours[1]}, report))
        else:
            dialect = _dialect(head, delimiter or _find_delimiter(path.name, head, known))
            rows = _records(path.name, lines, dialect, report)
        yield grid_table(path.name, "line", rows, known, report, delimited=True)


def write_csv(
    file: BinaryIO, columns: Mapping[str, type], rows: Iterable[Sequence[object]], delimiter: str = ","
) -> None:
    text = io.TextIOWrapper(file, "utf-8", errors="replace", newline="")
    needs_quotes = re.compile(f'["\r\n{delimiter}]').search

    def cell(value: object) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(value).lower()
        if FORMULA.match(value):
            value = "'" + value
        return '"' + value.replace('"', '""') + '"' if needs_quotes(value) else value

    *names, last = map(cell, columns)
    # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
    text.write("\ufeff" + delimiter.join([*names, last if last.startswith('"') else f'"{last}"']) + "\r\n")
    text.writelines(delimiter.join(map(cell, row)) + "\r\n" for row in rows)
    text.detach()


def _unguarded(records: _Records) -> _Records:
    for number, cells in records:
        yield (
            number,
            [cell[1:] if cell and cell[0] == "'" and FORMULA.match(cell) else cell for cell in cells],
        )


def _records(name: str, lines: Iterator[str], dialect: dict[str, Any], report: Report) -> _Records:
    """Each record, with the line where it starts."""
    last = [""]
    reader = csv.reader(_keeping_last(lines, last), strict=True, **dialect)
    while True:
        number = reader.line_num + 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            place = f"{name}, line {number}"
            if "field limit" in str(error):
                raise StudyError(
                    f"{sizes.cell_too_long(place)} A quote left open can be the cause."
                ) from None
            if reader.line_num == number and (trimmed := _without_last_spaces(last[0], dialect)):
                yield number, trimmed
                continue
            report.bad(
                place, 'a quoted text does not end properly. Close it, and write a quote within it as "".'
            )
        else:
            if cells != ["\x1a"]:  # the end-of-file mark of old Windows tools
                yield number, cells


def _keeping_last(lines: Iterator[str], last: list[str]) -> Iterator[str]:
    for line in lines:
        last[0] = line
        yield line


def _without_last_spaces(line: str, dialect: dict[str, Any]) -> list[str] | None:
    """A record of one line, if spaces after its last quote were all that was wrong."""
    try:
        return next(csv.reader([line.rstrip()], strict=True, **dialect))
    except csv.Error:
        return None


def _given_delimiter(given: str | None) -> str | None:
    delimiter = DELIMITER_NAMES.get(given.lower(), given) if given else None
    if delimiter and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise StudyError(
            Message(Option("delimiter"), f" is '{given}'. Give one character, such as ';', or the word tab.")
        )
    return delimiter


def _sample(head: list[str], **dialect: Any) -> list[list[str]]:
    rows = (cells for cells in csv.reader(head, **dialect) if not is_blank(cells))
    try:
        return list(islice(rows, HEAD_ROWS))
    except csv.Error:
        return []


def _find_delimiter(name: str, head: list[str], known: Collection[str]) -> str:
    """The one that shows most known names in a header, then the earliest, then most rows as wide as it."""
    merits = {}
    for delimiter in DELIMITERS:
        if rows := _sample(head, delimiter=delimiter):
            start = find_header(rows, known)
            header = rows[start]
            if len(header) > 1:
                fitting = sum(len(cells) == len(header) for cells in rows[start:])
                merits[delimiter] = (known_count(header, known), -start, fitting)
    best = [delimiter for delimiter, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise StudyError(
            Message(
                f"{name} could be split at any of {listing(best)}. Choose one with ", Option("delimiter"), "."
            )
        )
    return best[0] if best else ","


def _dialect(head: list[str], delimiter: str) -> dict[str, Any]:
    if delimiter == "\t" and _quotes_are_text(head):
        return {"delimiter": delimiter, "quoting": csv.QUOTE_NONE}
    # Typed as "a, b, c": the spaces belong to the delimiter only if they follow every one, the header's too.
    rows = [cells for cells in _sample(head, delimiter=delimiter) if len(cells) > 1]
    spaced = bool(rows) and all(cells[1].startswith(" ") for cells in rows)
    return {"delimiter": delimiter, "skipinitialspace": spaced}


def _quotes_are_text(head: list[str]) -> bool:
    """Whether this is TSV as scripts join it: one record a line, and quotes that make no sense as quoting."""
    if len({line.count("\t") for line in head if line.strip()}) > 1:
        return False
    try:
        return len(list(csv.reader(head, delimiter="\t", strict=True))) < len(head)
    except csv.Error:
        return True
