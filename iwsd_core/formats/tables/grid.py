"""Finds the table in a grid of cells, as a CSV file or a sheet has it: its header, and its rows."""

from collections.abc import Collection, Sequence
from itertools import chain, islice

from iwsd_core.formats.columns import fold
from iwsd_core.formats.report import Report
from iwsd_core.formats.tables.table import ABSENT, HEAD_ROWS, Cells, NumberedRows, Table, empty_file, is_blank
from iwsd_core.formats.values import as_text


def known_count(cells: Cells, known: Collection[str]) -> int:
    """How many different column names of `known` a row holds."""
    return len(
        {fold(cell) for cell in cells if isinstance(cell, str) and len(cell) < 200}.intersection(known)
    )


def find_header(head: Sequence[Cells], known: Collection[str]) -> int:
    """The header's index among a table's first rows, some of which may be titles."""
    widths = [sum(not is_blank([cell]) for cell in cells) for cells in head]
    counts = [known_count(cells, known) for cells in head]
    usual, rows = sorted(widths)[len(widths) // 2], range(len(head))
    # What follows a full row with a known name in it is data, whatever words it holds.
    last = next((row for row in rows if counts[row] and widths[row] >= max(usual, 3)), rows[-1])
    best = max(rows[: last + 1], key=counts.__getitem__)
    first_wide = next((row for row in rows if widths[row] > max(1, usual / 2)), 0)
    if counts[best] > 1 or (counts[best] and best < first_wide and not counts[first_wide]):
        return best
    return first_wide


def grid_table(
    name: str, unit: str, rows: NumberedRows, known: Collection[str], report: Report, *, delimited: bool
) -> Table:
    """The table in a grid of cells, less its titles, empty rows and repeats of the header.

    In a `delimited` grid, a row of another length than the header may have had its cells shifted.
    """
    filled = (row for row in rows if not is_blank(row[1]))
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        report.raise_if_bad()
        raise empty_file(name)
    start = find_header([cells for _, cells in head], known)
    number, header = head[start]
    if start:
        report.warn(f"{name}: the header is in {unit} {number}; what is above it was left out.")
    table = Table(name, unit, [as_text(cell).strip(" \t\r\n\xa0\ufeff\u200b") for cell in header], iter(()))
    body = (row for row in chain(head[start + 1 :], filled) if not _repeats(header, row[1]))
    width = len(header)
    padded = ((number, [*cells, *[""] * width][:width]) for number, cells in body)
    table.rows = _of_header_length(table, body, report) if delimited else padded
    return table


def _repeats(header: Cells, cells: Cells) -> bool:
    """Files joined end to end repeat the header, with its byte-order mark."""
    return cells[1:] == header[1:] and as_text(cells[0]).lstrip("\ufeff").strip('"') == header[0]


def _of_header_length(table: Table, rows: NumberedRows, report: Report) -> NumberedRows:
    width, warned = len(table.columns), False
    for number, cells in rows:
        if len(cells) == width:
            yield number, cells
            continue
        mismatch = f"it has {len(cells)} cell{'s' * (len(cells) > 1)}, but the header has {width}."
        if not is_blank(cells[width:]):
            report.bad(table.place(number), f"{mismatch} Put quotes around a text that holds the delimiter.")
            continue
        if any(table.columns[len(cells) :]) and not warned:
            report.warn(f"{table.place(number)}: {mismatch} The last cells of such rows were read as empty.")
            warned = True
        yield number, [*cells, *[ABSENT] * width][:width]
