"""Numbered or lettered slots, each with a column that names its model: `model_a`, `response_a`, and so on."""

from iwsd_core.formats.columns import fold, given, trimmed, words
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.sides import MODEL_WORDS, WRITTEN, side_by_side
from iwsd_core.formats.shapes.stacking import bearing
from iwsd_core.formats.tables.table import Table


def reshape(match: Match, options: ReadOptions) -> Table | None:
    if match.readable or options.wide or given(options, "output"):
        return None
    outputs = _outputs_in(match, list(_models_in(match)))
    return side_by_side(match, outputs, options) if len(outputs) > 1 else None


def is_key_to(blind: Match, other: Match) -> bool:
    """Whether another table says which model is in each of this one's slots, as for blind rating."""
    return len(_outputs_in(blind, list(_models_in(other)))) > 1


def _models_in(match: Match) -> dict[str, int]:
    """Each slot, with the column that names its model."""
    table = match.table
    return {
        slot: index
        for index in _free(match)
        if (slot := trimmed(table.columns[index], MODEL_WORDS))
        if set(words(table.columns[index])) & (MODEL_WORDS - {"name", "id"})
        if looks.texts(table.values(index)) and not looks.sentences(table.values(index))
        if not set(words(slot)) & WRITTEN
    }


def _outputs_in(match: Match, slots: list[str]) -> dict[int, str]:
    """The columns that hold these slots' outputs, each with its slot."""
    table, models, outputs = match.table, _models_in(match).values(), {}
    for slot, own in bearing(table, slots, [n for n in _free(match) if n not in models]).items():
        written = [index for rest, index in own.items() if set(words(rest)) <= WRITTEN | {"model", "system"}]
        # Beside "response_a", a "conversation_a" only says it again.
        written.sort(key=lambda index: "conversation" in fold(table.columns[index]))
        if written and table.values(written[0]):
            outputs[written[0]] = slot
    return outputs


def _free(match: Match) -> list[int]:
    loose = [index for ours, index in match.ours.items() if match.basis[ours] == Basis.LOOSE_NAME]
    return sorted(index for index in [*match.spare, *loose] if index not in match.table.holders)
