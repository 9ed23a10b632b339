"""Records that differ in their keys, as when a script changed between runs. One match holds for all of them."""

from iwsd_core.errors import Message, Option, counted, listing
from iwsd_core.formats.columns import ANSWER_WORDS, EXTRA, fold, names_of
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import exploded
from iwsd_core.formats.tables.table import ABSENT, Cells, Table

_OF_EVERY_ROW = ("model", "input", "output")
_RARE = 0.25  # a key that more of the records have may be the right one, and the others incomplete
# In some records only, these are no other name for the model or the input.
_UNSURE = {"system", "source", "src"}


def reshape(match: Match, options: ReadOptions) -> Table | None:
    table = match.table
    if len(table.key_sets) < 2 or options.wide:
        return None
    for ours in (*_OF_EVERY_ROW, "prompt", "score", "evaluator"):
        keys = [] if ours in options.columns or ours not in match.ours else _keys_for(ours, match)
        if len(keys) < 2:
            continue
        if all(len(found.intersection(keys)) < 2 for found in table.key_sets):
            table = _as_one(table, ours, keys)
        elif ours in _OF_EVERY_ROW:
            table = _without_rare(table, ours, keys)
    return None if table is match.table else table


def _keys_for(ours: str, match: Match) -> list[str]:
    """The one that was matched, and then the others that could have been, the likeliest first."""
    table, matched = match.table, match.table.columns[match.ours[ours]]
    known = frozenset().union(*table.key_sets)
    spare = [table.columns[index] for index in match.spare if table.columns[index] in known]
    names = [name for name in map(fold, names_of(ours)) if name not in _UNSURE]
    others = [key for name in names for key in spare if fold(key) == name]
    if ours == "output" and "reference" in match.ours and match.basis["reference"] == Basis.WEAK_NAME:
        others += {table.columns[match.ours["reference"]]} & known & ANSWER_WORDS  # only beside an output
    return [matched, *others] if matched in known and not match.chat else []


def _as_one(table: Table, ours: str, keys: list[str]) -> Table:
    indexes = list(map(table.columns.index, keys))

    def entries(cells: Cells) -> list[list[object]]:
        return [[next((cells[index] for index in indexes if cells[index] is not ABSENT), ABSENT)]]

    table.warnings.append(
        f"{table.name}: no record has more than one of {listing(keys)}, so each was read as the {ours}."
    )
    return exploded(table, indexes, [(keys[0], keys, None)], entries, of_outputs=False)


def _without_rare(table: Table, ours: str, keys: list[str]) -> Table:
    records = table.key_sets.total()
    counts = {key: sum(count for found, count in table.key_sets.items() if key in found) for key in keys}
    rare = [key for key in keys if counts[key] < _RARE * records]
    common = [key for key in keys if key not in rare]
    if not (keys[0] in rare and common and counts[common[0]] == records):
        return table
    result = table.with_rows(table.later_rows())
    for key in rare:
        result.roles[table.columns.index(key)] = EXTRA
        start = f"{table.name}: only {counts[key]:,} of {counted(records, 'record')} had '{key}', so "
        choice = f"'{common[0]}' is the {ours} in all of them. To choose, give "
        result.warnings.append(Message(start, choice, Option("column", f"{ours}=COLUMN"), "."))
    return result
