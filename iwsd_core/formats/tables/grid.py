"""Finds the table in a grid of cells, as a CSV file or a sheet has it: its header, and its rows."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, islice
from typing import TypeVar

from iwsd_core.formats.columns import ANSWER_WORDS, OUTPUT_WORDS, SCORE_WORDS, fold, words
from iwsd_core.formats.criteria import WELL_KNOWN
from iwsd_core.formats.matching import looks
from iwsd_core.formats.report import Report
from iwsd_core.formats.tables.table import ABSENT, HEAD_ROWS, Cells, NumberedRows, Table, empty_file, is_blank
from iwsd_core.formats.values import as_text

_Cell = TypeVar("_Cell")
_OTHER_ORDER = (
    "this is the header again, with its columns in another order. Give each part as a file of its own."
)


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
    first_rows = [cells for _, cells in head]
    start = end = find_header(first_rows, known)
    columns = _names(first_rows[start])
    if start and (joined := _under_headings(_names(first_rows[start - 1]), columns)):
        start, columns = start - 1, joined
    elif start + 1 < len(head) and (joined := _over_labels(columns, _names(first_rows[start + 1]))):
        end, columns = end + 1, joined
    if start:
        report.warn(f"{name}: the header is in {unit} {head[start][0]}; what is above it was left out.")
    table = Table(name, unit, columns, iter(()))
    if end > start:
        table.notes.append(f"the header has two {unit}s, which were joined.")
    body = _without_headers(table, first_rows[end], chain(head[end + 1 :], filled), report)
    table.rows = _of_header_length(table, body, report) if delimited else _cut_or_padded(table, body)
    return table


def _names(cells: Cells) -> list[str]:
    return [as_text(cell).strip(" \t\r\n\xa0\ufeff\u200b") for cell in cells]


def _under_headings(above: list[str], header: list[str]) -> list[str] | None:
    """Where "Response" and "Score" are repeated, with a model's or a person's name over each group."""
    repeated = _repeated(header)
    names, heading = [], ""
    for over, name in zip(_of_width(above, len(header), ""), header, strict=True):
        if name in repeated:
            heading = over or heading  # a merged cell is saved as its text, and then as blanks
            if not heading:
                return None
        names.append(f"{heading} {name}" if name in repeated else name)
    return names if _name_outputs_or_scores(repeated) and not _repeated(names) else None


def _over_labels(header: list[str], below: list[str]) -> list[str] | None:
    """Where "Response" or "Score" spans several columns, with a model's or a person's name for each under it."""
    width = max(len(header), len(below))
    headings, labels = _of_width(header, width, ""), _of_width(below, width, "")
    for index in range(1, width):
        if labels[index] and not headings[index]:
            headings[index] = headings[index - 1]
    spanning = _repeated(headings) - _repeated(header)
    pairs = list(zip(headings, labels, strict=True))
    # Under the other names, a row of data would have values.
    others = [label in ("", over) for over, label in pairs if over and over not in spanning]
    if not (others and all(others) and _name_outputs_or_scores(spanning) and looks.labels(labels)):
        return None
    names = [f"{over} {label}" if over in spanning else over for over, label in pairs]
    return None if _repeated(names) else names


def _repeated(names: list[str]) -> set[str]:
    return {name for name, count in Counter(names).items() if name and count > 1}


def _name_outputs_or_scores(names: set[str]) -> bool:
    telling = OUTPUT_WORDS | ANSWER_WORDS | SCORE_WORDS | WELL_KNOWN
    return any(telling.intersection(words(name)) for name in names)


def _without_headers(table: Table, header: Cells, rows: NumberedRows, report: Report) -> NumberedRows:
    """Files joined end to end repeat the header, with its byte-order mark."""
    names = _names(header)
    # Every row comes here, so one cell decides whether the rest are worth a look.
    last = max((index for index, name in enumerate(names) if name), default=0)
    signs = {*header, *names} - {""}
    for number, cells in rows:
        if len(cells) == len(names) and (not last or cells[last] in signs):
            found = _names([as_text(cells[0]).lstrip("\ufeff").strip('"'), *cells[1:]])
            if found == names:
                table.left_out["row", "repeating the header"] += 1
                continue
            if sorted(found) == sorted(names):
                report.bad(table.place(number), _OTHER_ORDER)
                continue
        yield number, cells


def _cut_or_padded(table: Table, rows: NumberedRows) -> NumberedRows:
    width = len(table.columns)
    for number, cells in rows:
        if beyond := sum(not is_blank([cell]) for cell in cells[width:]):
            table.left_out["value", "to the right of the header"] += beyond
        yield number, _of_width(cells, width, "")


def _of_width(cells: Sequence[_Cell], width: int, filling: _Cell) -> list[_Cell]:
    return [*cells, *[filling] * width][:width]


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
        yield number, _of_width(cells, width, ABSENT)
