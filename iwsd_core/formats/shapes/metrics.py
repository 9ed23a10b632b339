"""A list of named automatic scores in each row, as DeepEval writes it. Each name becomes a column."""

from typing import Any

from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import widened
from iwsd_core.formats.tables.table import Cells, Table


def reshape(match: Match, options: ReadOptions) -> Table | None:
    table = match.table
    lists = [index for index in match.spare if looks.automatic(table.columns[index])]
    found = [(index, name) for index in lists for value in table.values(index) for name in _scores(value)]
    columns = {f"metric {name}": (index, name) for index, name in found}

    def scores(cells: Cells) -> list[object]:
        named = {index: _scores(cells[index]) for index in lists}
        return [named[index].get(name) for index, name in columns.values()]

    return widened(table, dict.fromkeys(columns), scores) if columns else None


def _scores(cell: object) -> dict[str, Any]:
    entries = structure(cell)
    listed = [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []
    return {
        entry["name"]: entry["score"]
        for entry in listed
        if isinstance(entry.get("name"), str) and "score" in entry
    }
