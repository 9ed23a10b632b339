"""Outputs side by side in one row, each with the columns that belong to it. `wide` and `slots` find them."""

from collections import Counter
from collections.abc import Mapping
from functools import partial

from iwsd_core.errors import listing
from iwsd_core.formats.columns import (
    ANSWER_WORDS,
    CHATS,
    OF_A_TEXT,
    OUTPUT_WORDS,
    SCORE_WORDS,
    fold,
    given,
    trimmed,
    words,
)
from iwsd_core.formats.matching import foreign_names, looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import Group, bearing, stacked, widened
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import as_text

WRITTEN = OUTPUT_WORDS | ANSWER_WORDS | {"text", "content", *CHATS}
MODEL_WORDS = frozenset({"model", "models", "system", "sys", "llm", "generator", "name", "id"})
_FOREIGN_OUTPUTS, _FOREIGN_SCORES = foreign_names.single_words("output"), foreign_names.single_words("score")
_PAIR = {"chosen", "rejected"}


def stem(column: str) -> str:
    """What tells an output's column from the others: "owl" in "owl_response"."""
    return trimmed(column, WRITTEN | _FOREIGN_OUTPUTS) or column


def side_by_side(match: Match, outputs: Mapping[int, str], options: ReadOptions) -> Table:
    """`outputs` has the columns, each with the name of its model where no other column gives that."""
    table = match.table
    groups = _groups(match, outputs)
    if not any("score" in group for group in groups):
        _pair_scores(table, groups, list(outputs), options)
    if {fold(stem(table.columns[index])) for index in outputs} == _PAIR:
        # A preference pair repeats its scores, which are often means or a judge's.
        groups = [
            {"pair_score" if name == "score" else name: part for name, part in g.items()} for g in groups
        ]
    names = listing(table.columns[index] for index in outputs)
    table.notes.append(f"each of {names} holds one model's outputs.")
    if not {"input", "prompt"} & match.ours.keys():  # then a row's outputs, together, name its item
        table = widened(table, {"siblings": "siblings"}, partial(_together, list(outputs)))
    return stacked(table, groups, ("output", "model", "side"), ["output"])


def _together(outputs: list[int], cells: Cells) -> list[str]:
    return ["\n".join(filter(None, (as_text(cells[index]) for index in outputs)))]


def _groups(match: Match, outputs: Mapping[int, str]) -> list[Group]:
    table = match.table
    of_the_text = {
        i for ours, i in match.ours.items() if ours in OF_A_TEXT and match.basis[ours] != Basis.LOOSE_NAME
    }
    taken = {*outputs, *of_the_text, *table.roles, *table.holders}
    free = [index for index, name in enumerate(table.columns) if name and index not in taken]
    stems = {index: stem(table.columns[index]) for index in outputs}
    if len(set(map(fold, stems.values()))) < len(stems):
        stems = {index: table.columns[index] for index in outputs}
    # "model_a_output" has its score in "score_a" as often as in "model_a_score".
    short = {index: trimmed(label, MODEL_WORDS) or label for index, label in stems.items()}
    stems = short if len(set(map(fold, short.values()))) == len(short) else stems
    found = bearing(table, list(stems.values()), free)
    counts = Counter(rest for own in found.values() for rest in own)
    groups = []
    for index, model in outputs.items():
        column = table.columns[index]
        group: Group = {
            "model": model,
            "output": index,
            "side": model if table.columns.count(column) > 1 else column,
        }
        # Beside "owl_human_score", an "owl_score" may be a program's.
        for rest, part in sorted(found[stems[index]].items(), key=lambda pair: not _is_human_score(pair[0])):
            name = _field(rest, table.values(part))
            if name == "score" and name in group:
                name = f"other {rest}"
            # A lone letter or number may be in any name, so it must be there for another slot too.
            belongs = name in ("model", "score") or counts[rest] > 1 or len(stems[index]) > 2
            if belongs and (name not in group or group[name] == model):
                group[name] = part
        run_together = {
            fold(a + b) for word in ("score", "rating") for a, b in [(column, word), (word, column)]
        }
        for part in free:
            if fold(table.columns[part]) in run_together:
                group.setdefault("score", part)
        groups.append(group)
    return groups


def _field(rest: str, values: looks.Values) -> str:
    said = set(words(rest))
    if said - {"id"} and said <= MODEL_WORDS and looks.texts(values) and not looks.sentences(values):
        return "model"
    said -= WRITTEN | {"model", "human"}
    if (said and said <= SCORE_WORDS) or (said <= _FOREIGN_SCORES and looks.ratings(values)):
        return "score"
    return trimmed(rest, OUTPUT_WORDS | {"model"}) if said and "id" not in said else rest or "value"


def _pair_scores(table: Table, groups: list[Group], outputs: list[int], options: ReadOptions) -> None:
    """Scores that do not bear their model's name go by the order of the options, or else of the columns."""
    grouped = {part for group in groups for part in group.values()}
    scores = [index for name in given(options, "score") for index in table.find(name)]
    if not scores:
        free = [n for n, name in enumerate(table.columns) if n not in grouped and _is_bare_score(name)]
        ends = {
            start: min([n for n in outputs if n > start], default=len(table.columns)) for start in outputs
        }
        after = [[n for n in free if start < n < ends[start]] for start in outputs]
        scores = [found[0] for found in after if len(found) == 1]
    if len(scores) == len(groups) > 1 and not grouped.intersection(scores):
        for group, score in zip(groups, scores, strict=True):
            group["score"] = score
        table.notes.append("the columns of scores were paired with those of outputs by their order.")


def _is_human_score(name: str) -> bool:
    return "human" in words(name) and not SCORE_WORDS.isdisjoint(words(name))


def _is_bare_score(name: str) -> bool:
    said = {word for word in words(name) if not word.isdigit()}
    return len(said) == 1 and said <= SCORE_WORDS
