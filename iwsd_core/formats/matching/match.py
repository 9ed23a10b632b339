"""The outcome of matching a table's columns to ours."""

from dataclasses import dataclass, field
from enum import IntEnum

from iwsd_core.formats.matching import looks
from iwsd_core.formats.tables.table import Table
from iwsd_core.formats.values import as_text


class Basis(IntEnum):
    """Why a column was taken, from the surest reason to the weakest."""

    GIVEN = 0  # by the user, or by the table's shape
    OWN_NAME = 1
    USUAL_NAME = 2
    WEAK_NAME = 3
    LOOSE_NAME = 4


@dataclass
class Match:
    """Columns by their position. An import stops at the first problem; a preview shows it."""

    table: Table
    ours: dict[str, int] = field(default_factory=dict)
    basis: dict[str, Basis] = field(default_factory=dict)
    judges: list[int] = field(default_factory=list)
    spare: list[int] = field(default_factory=list)  # neither matched nor settled as extras
    unwanted: list[int] = field(default_factory=list)  # scores, where the options leave them out
    doubtful: set[str] = field(default_factory=set)  # ours that several columns could be
    chat: bool = False  # the output's column holds the whole chat, whose last turn is the output
    readable: bool = False  # the outputs and their models are clear
    lack: str | None = None  # says that the outputs or their models are missing
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def extras(self) -> list[int]:
        used = {*self.ours.values(), *self.judges, *self.unwanted}
        return [index for index, name in enumerate(self.table.columns) if name and index not in used]

    @property
    def is_clear(self) -> bool:
        """Whether the table needs no opening up: it is readable by sure names, and has all that the options name."""
        return self.readable and self.basis["output"] != Basis.LOOSE_NAME and not self.problems

    def assign(self, ours: str, index: int, basis: Basis) -> None:
        self.release(ours)
        self.ours[ours], self.basis[ours] = index, basis
        if index in self.spare:
            self.spare.remove(index)

    def release(self, ours: str) -> None:
        if ours in self.ours:
            del self.basis[ours]
            self.spare = sorted([*self.spare, self.ours.pop(ours)])

    def is_prose(self, index: int) -> bool:
        return looks.sentences(self.table.values(index))

    def varies(self, index: int, by: str = "model") -> bool | None:
        """Whether a column differs between rows of one text that differ in `by`. None if there are none."""
        text = [self.ours[ours] for ours in ("item", "input", "prompt") if ours in self.ours][:1]
        if not text or by not in self.ours:
            return None
        key = [self.ours[ours] for ours in ("category", "task") if ours in self.ours] + text
        first: dict[tuple[str, ...], tuple[object, object]] = {}
        compared = False
        for cells in self.table.head:
            mine = cells[self.ours[by]], cells[index]
            other = first.setdefault(tuple(as_text(cells[part]) for part in key), mine)
            if other[0] != mine[0] and as_text(other[1]) and as_text(mine[1]):
                if other[1] != mine[1]:
                    return True
                compared = True
        return False if compared else None
