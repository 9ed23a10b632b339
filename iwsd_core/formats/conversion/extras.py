"""What a table knows about an output besides its text: its cost, its latency, and every other column."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from iwsd_core.formats.matching.amounts import as_cost, as_seconds
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.row import NOTES, Row
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_text

Extra = str | int | float | bool


class ExtraColumns:
    def __init__(self, match: Match) -> None:
        table, ours = match.table, match.ours
        indexes = match.extras
        is_an_export = "simulated" in ours
        if "status" in ours and table.sources_of(ours["status"]) and not is_an_export:
            indexes.append(ours["status"])  # it may say much more than whether a score counts
        self._names: dict[int, str] = {}
        for index in indexes:
            name, count = table.columns[index], 1
            while name in self._names.values():
                count += 1
                name = f"{table.columns[index]} ({count})"
            self._names[index] = name
        self._table, self._holders, self._note = table, table.holders, ours.get("note")
        self._error = ours.get("error")
        self._cost, self._latency = ours.get("cost"), ours.get("latency")
        self._seconds = partial(as_seconds, column=table.columns[self._latency or 0])
        self.any = bool(indexes) or not ours.keys().isdisjoint(["cost", "latency", "note", "error"])

    def add_to(self, row: Row, cells: Cells) -> Row:
        """A cell that does not fit its column of ours is an extra too."""
        extras = dict(row.extras)
        for index, name in self._names.items():
            cell = cells[index]
            if not (index in self._holders and isinstance(cell, dict)) and (value := typed(cell)) != "":
                extras[name] = value
        if self._note is not None and (note := as_text(cells[self._note])) and note not in NOTES:
            extras[self._table.columns[self._note]] = note
        if self._error is not None and not row.error and (error := typed(cells[self._error])) != "":
            extras[self._table.columns[self._error]] = error
        cost = self._amount(self._cost, as_cost, cells, extras)
        latency = self._amount(self._latency, self._seconds, cells, extras)
        return row._replace(cost=cost, latency=latency, extras=extras)

    def _amount(
        self,
        index: int | None,
        read: Callable[[object], float | None],
        cells: Cells,
        extras: dict[str, Extra],
    ) -> float | None:
        if index is None:
            return None
        try:
            return read(cells[index])
        except ValueError:
            extras[self._table.columns[index]] = typed(cells[index])
            return None


def typed(cell: object) -> Extra:
    """Numbers and truth values keep their type. Anything else is text, and a blank is the empty one."""
    if isinstance(cell, Decimal):
        cell = float(cell)
    if isinstance(cell, bool) or (isinstance(cell, int) and abs(cell) < 2**63):
        return cell
    if isinstance(cell, float) and math.isfinite(cell):
        return cell
    text = as_text(cell)
    return text if text.strip() else ""
