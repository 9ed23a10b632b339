"""What every table format is opened as."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

from iwsd_core.errors import StudyError
from iwsd_core.formats.columns import fold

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
        """The file's own columns behind one of these."""
        return self.origins.get(index, [self.columns[index]])

    def all_sources(self, indexes: Iterable[int]) -> list[str]:
        return [name for index in indexes for name in self.sources_of(index)]

    def find(self, theirs: str) -> list[int]:
        """The columns that a user's name means: exactly, or else in another case or spacing.

        Of several with one name, "NAME (2)" is the second.
        """
        indexes = range(len(self.columns))
        if (nth := re.fullmatch(r"(.*) \((\d{1,3})\)", theirs)) and theirs not in self.file_columns:
            same = [index for index in indexes if nth[1] in self.sources_of(index)]
            if self.file_columns.count(nth[1]) > 1:
                wanted, was_reshaped = same[int(nth[2]) - 1 :][:1], self.columns != self.file_columns
                return wanted or (same[-1:] if was_reshaped else [])  # a shape may have made one of several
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

    def with_rows(self, rows: NumberedRows) -> "Table":
        return self.keeping(range(len(self.columns)), rows)

    def append(self, column: str, sources: list[str], role: str | None = None) -> None:
        """Name one more of the cells in each row."""
        self.origins[len(self.columns)] = sources
        if role:
            self.roles[len(self.columns)] = role
        self.columns.append(column)


def is_a_side(role: str) -> bool:
    """A row that is split twice keeps its first "side" as "outer side"."""
    return role.rpartition(" ")[2] == "side"


def empty_file(name: str) -> StudyError:
    return StudyError(f"{name} is empty. It needs a header and a row for each output.")


def is_blank(cells: Cells) -> bool:
    for cell in cells:  # noqa: SIM110, since every row comes here, and a generator takes three times as long
        if cell is not None and (not isinstance(cell, str) or cell.strip()):
            return False
    return True
