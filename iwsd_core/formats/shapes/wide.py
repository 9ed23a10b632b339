"""Wide form: a column of outputs for each model, named after it."""

from iwsd_core.formats.columns import (
    ANSWER_WORDS,
    MODEL_FAMILY,
    OUTPUT_WORDS,
    RATER_WORDS,
    REFERENCE_WORDS,
    SCORE_WORDS,
    VOTE_WORDS,
    fold,
    given,
    words,
)
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.sides import side_by_side, stem
from iwsd_core.formats.shapes.stacking import bearing
from iwsd_core.formats.tables.table import Table

# With one of these words, a column is about an output or a version of it, and no other model's.
_NO_MODEL = """raw parsed extracted clean cleaned final original revised edited corrected initial previous first
second last short long full chosen rejected good bad positive negative worse generated predicted
actual user human judge id type kind time date status format language lang length tokens explanation reason
reasoning rationale comment comments feedback notes error prompt context contexts source sources file path url
metadata meta label category task question input eval evaluation critique review"""
_RATERS = RATER_WORDS - {"coder"}  # which is in the names of models too
_NO_MODEL_WORDS = frozenset(_NO_MODEL.split()) | REFERENCE_WORDS | SCORE_WORDS | VOTE_WORDS | _RATERS


def as_given(match: Match, options: ReadOptions) -> Table | None:
    found = [match.table.find(name) for name in options.wide]
    if not found or any(len(columns) != 1 for columns in found):
        return None  # the matcher says which is missing
    columns = match.table.columns
    names = {
        n: name if columns.count(columns[n]) > 1 else columns[n]
        for (n,), name in zip(found, options.wide, strict=True)
    }
    return side_by_side(match, names, options)


def by_names(match: Match, options: ReadOptions) -> Table | None:
    """Only where each column says that it is a model's: by its name, or by a score that bears its name."""
    if match.readable or options.wide or given(options, "output") or "model" in match.ours:
        return None
    table = match.table
    loose = [match.ours["output"]] if match.basis.get("output") == Basis.LOOSE_NAME else []
    free = sorted(index for index in [*match.spare, *loose] if index not in table.holders)
    named = {index: name for index in free if _may_name_a_model(name := stem(table.columns[index]))}
    texts = {index: name for index, name in named.items() if looks.texts(table.values(index))}
    partners = bearing(table, list(texts.values()), [index for index in free if index not in texts])
    scored = {name for name, rests in partners.items() if any(SCORE_WORDS & set(words(r)) for r in rests)}
    # "short_summary" and "french_translation" are no models' unless there is a reference to hold them against.
    written = OUTPUT_WORDS | (ANSWER_WORDS if "reference" in match.ours else {"answer"})
    sure = {
        index: name
        for index, name in texts.items()
        if name in scored or MODEL_FAMILY.search(name) or (_kind(table, index, name) & written)
    }
    kinds = {_kind(table, index, name) for index, name in sure.items()}
    # "elk_summary" goes with "gpt4_summary". A bare "elk" beside "gpt4" could be anything.
    alike = {index: name for index, name in texts.items() if _kind(table, index, name) in kinds}
    models = {index: name for index, name in alike.items() if index in sure or _kind(table, index, name)}
    unsure = [index for index in alike if index not in models and not _is_label(table, index)]
    # A model may answer in bare numbers, or with yes and no.
    for index, name in named.items():
        if MODEL_FAMILY.search(name) and (kind := _kind(table, index, name)) and kind in kinds:
            models[index] = name
    if len(set(map(fold, models.values()))) < max(len(models), 2) or len(kinds) > 1 or unsure:
        return None
    return side_by_side(match, dict(sorted(models.items())), options)


def _may_name_a_model(name: str) -> bool:
    """A lone letter or number is a slot, which may hold another model in each row."""
    said = set(words(name))
    is_slot = len(name) < 2 or name.isdigit() or said <= {"left", "right", "one", "two"}
    return not is_slot and not said & _NO_MODEL_WORDS and not said <= OUTPUT_WORDS | ANSWER_WORDS


def _is_label(table: Table, index: int) -> bool:
    """Few short values, each in many rows."""
    values = table.values(index)
    return looks.labels(values) and len(set(map(str, values))) * 2 <= len(values)


def _kind(table: Table, index: int, model: str) -> frozenset[str]:
    """The rest of a column's name, such as "response"."""
    return frozenset(words(table.columns[index])) - set(words(model))
