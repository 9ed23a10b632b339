"""What every table format is opened as, and where a table's header is."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

from iwsd_core.errors import StudyError
from iwsd_core.formats.columns import fold
from iwsd_core.formats.report import Report
from iwsd_core.formats.values import as_text

Cells = Sequence[object]
NumberedRows = Iterator[tuple[int, Cells]]

HEAD_ROWS = 50  # the header is among these
SAMPLE_ROWS = 2000  # that a match is checked against
SAMPLE_CHARACTERS = 4_000_000


class Absent(str):
    """An empty text that stands where a row has no cell at all."""


ABSENT = Absent()


@dataclass
class Table:
    name: str
    unit: str  # what the rows' numbers count: "line", "row" or "record"
    columns: list[str]
    rows: NumberedRows  # one cell for each column
    sheets: list[str] = field(default_factory=list)
    filled_sheets: list[str] = field(default_factory=list)  # known only where no sheet was asked for
    sheet: str | None = None  # the one that `rows` come from
    doubt: str | None = None  # why a preview may show this table but an import may not take it
    # Of JSON records: how many have each set of keys, where the sets hold only keys that may be ours.
    key_sets: Counter[frozenset[str]] = field(default_factory=Counter)
    # The rest is filled in by the table's shape. Columns go by their position. Two roles are for shapes alone:
    # "side" tells apart the outputs of one row of the file, and "siblings" holds all of them together.
    roles: dict[int, str] = field(default_factory=dict)  # the columns that are settled as ours
    shared: set[int] = field(default_factory=set)  # those that are repeated for several outputs
    origins: dict[int, list[str]] = field(default_factory=dict)  # the file's columns behind one that was made
    opened: list[str] = field(default_factory=list)  # lists of ratings whose entries are now rows
    joined: list[str] = field(default_factory=list)  # the other tables whose columns it has
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: Counter[tuple[str, str]] = field(default_factory=Counter)  # by what, and why

    def __post_init__(self) -> None:
        self.as_read = self  # before any reshaping
        self.file_columns = list(self.columns)
        self._values: dict[int, list[object]] = {}

    def place(self, number: int) -> str:
        return f"{self.name}, {self.unit} {number}"

    @cached_property
    def head(self) -> list[Cells]:
        """The first rows, which `rows` still gives."""
        first, size = [], 0
        for row in islice(self.rows, SAMPLE_ROWS):
            first.append(row)
            size += sum(len(cell if isinstance(cell, str) else str(cell)) for cell in row[1])
            if size > SAMPLE_CHARACTERS:
                break
        self.rows = chain(first, self.rows)
        return [cells for _, cells in first]

    def later_rows(self) -> NumberedRows:
        """The rows as they stand when the first is asked for, whoever looks at the head before then."""
        yield from self.rows

    def values(self, index: int) -> list[object]:
        """A column's cells in the head, less the blank ones."""
        if index not in self._values:
            self._values[index] = [cells[index] for cells in self.head if not is_blank([cells[index]])]
        return self._values[index]

    @cached_property
    def holders(self) -> set[int]:
        """The columns of objects whose keys are columns too, as "meta" is beside "meta.topic"."""
        names = [*self.file_columns, *self.columns]
        paths = {name[:at] for name in names for at, letter in enumerate(name) if letter == "."}
        return {
            index
            for index, name in enumerate(self.columns)
            if name in paths and any(isinstance(value, dict) for value in self.values(index))
        }

    def sources_of(self, index: int) -> list[str]:
        return self.origins.get(index, [self.columns[index]])

    def find(self, theirs: str) -> list[int]:
        """The columns that a user's name means: exactly, or else in another case or spacing.

        Of several with one name, "NAME (2)" is the second.
        """
        indexes = range(len(self.columns))
        if (nth := re.fullmatch(r"(.*) \((\d{1,3})\)", theirs)) and theirs not in self.file_columns:
            same = [index for index in indexes if nth[1] in self.sources_of(index)]
            if self.file_columns.count(nth[1]) > 1:
                return same[int(nth[2]) - 1 :][:1] or same[-1:] * (self.columns != self.file_columns)
        return (
            [index for index in indexes if theirs.strip() in self.sources_of(index)]
            or [index for index in indexes if fold(theirs) in map(fold, self.sources_of(index))]
            or [index for index, sources in self.origins.items() if sources and self.columns[index] == theirs]
        )

    def find_all(self, names: Iterable[str]) -> list[int]:
        return list(dict.fromkeys(index for name in names for index in self.find(name)))

    def keeping(self, indexes: Iterable[int], rows: NumberedRows) -> "Table":
        """A table with these of the columns, and other rows."""
        moved = {old: new for new, old in enumerate(indexes)}
        table = replace(
            self,
            columns=[self.columns[old] for old in moved],
            rows=rows,
            roles={moved[old]: role for old, role in self.roles.items() if old in moved},
            shared={moved[old] for old in self.shared if old in moved},
            origins={moved[old]: names for old, names in self.origins.items() if old in moved},
        )
        table.as_read, table.file_columns = self.as_read, self.file_columns
        return table

    def append(self, column: str, sources: list[str], role: str | None = None) -> None:
        """Name one more of the cells in each row."""
        self.origins[len(self.columns)] = sources
        if role:
            self.roles[len(self.columns)] = role
        self.columns.append(column)


def empty_file(name: str) -> StudyError:
    return StudyError(f"{name} is empty. It needs a header and a row for each output.")


def is_blank(cells: Cells) -> bool:
    for cell in cells:  # noqa: SIM110, since every row comes here, and a generator takes three times as long
        if cell is not None and (not isinstance(cell, str) or cell.strip()):
            return False
    return True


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
