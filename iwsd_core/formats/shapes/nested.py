"""A list of objects in each row, each of them an output or a person's scores."""

from collections.abc import Mapping
from typing import Any

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.chat import is_chat
from iwsd_core.formats.columns import (
    ANSWER_WORDS,
    OUTPUT_WORDS,
    RATER_WORDS,
    SCORE_WORDS,
    fold,
    given,
    is_name_of,
    words,
)
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.matcher import match_columns, match_table
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.sides import WRITTEN
from iwsd_core.formats.shapes.stacking import exploded
from iwsd_core.formats.tables.table import ABSENT, Cells, Table
from iwsd_core.formats.values import flattened, keys_of

_BY_PEOPLE = {"annotation", "annotations", "ratings", "reviews", "judgments", "judgements", "human", "humans"}
_BY_PEOPLE |= {word + "s" for word in RATER_WORDS}


def of_outputs(match: Match, options: ReadOptions) -> Table | None:
    if match.is_clear:
        return None
    table = match.table
    guessed = [index for ours, index in match.ours.items() if ours == "output"]
    found: dict[int, tuple[tuple[str, ...], dict[str, str]]] = {}
    for index, keys in _lists(match, [*match.spare, *guessed], keyed=True):
        origins = {n: [f"{table.columns[index]}.{key}"] for n, key in enumerate(keys)}
        inner = match_table(Table(table.name, table.unit, list(keys), iter(()), origins=origins), options)
        named = bool(
            set(words(table.columns[index])) & (OUTPUT_WORDS | ANSWER_WORDS | {"candidates", "choices"})
        )
        texts = [key for key in keys if key in ("text", "content", "message.content")]
        if "output" in inner.ours:
            found[index] = keys, {}
        elif texts and (named or "model" in inner.ours):
            found[index] = keys, {texts[0]: "output"}
    # The models' own objects may hold lists too.
    paths = tuple(f"{table.columns[index]}." for index in found)
    found = {index: it for index, it in found.items() if not table.columns[index].startswith(paths)}
    if len(found) != 1 or options.wide:
        return None
    ((index, (keys, roles)),) = found.items()
    table.notes.append(f"each entry in '{table.columns[index]}' is an output.")
    return _opened(table, index, keys, roles, of_outputs=True)


def of_scores(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    if "score" in options.columns and not given(options, "score"):
        return None
    score = [match.ours["score"]] if "score" in match.ours else []
    found = {
        index: keys
        for index, keys in _lists(match, score or [n for n in match.spare if n not in table.shared])
        if score or _are_peoples(table.columns[index], keys, criteria, given(options, "score"))
    }
    if len(found) > 1:
        names = [table.columns[index] for index in found]
        choose = Option("column", f"score={names[0]}")
        table.warnings.append(Message(f"{listing(names)} each list ratings. To use one, give ", choose, "."))
    if len(found) != 1:
        return None
    ((index, keys),) = found.items()
    table.notes.append(f"each entry in '{table.columns[index]}' has one person's scores.")
    roles = {}
    if not any(is_name_of("evaluator", key) for key in keys):
        roles = {key: "evaluator" for key in keys if fold(key) in ("user", "userid", "username")}
    if "value" in keys and "score" not in match_columns(table.name, keys, ReadOptions()).ours:
        roles["value"] = "score"
    result = _opened(table, index, keys, roles, of_outputs=False)
    result.opened += table.sources_of(index)
    return result


def _lists(match: Match, among: list[int], keyed: bool = False) -> list[tuple[int, tuple[str, ...]]]:
    """The columns that hold lists of objects, with those objects' keys."""
    found = []
    for index in among:
        lists = [_listed(value, keyed) for value in match.table.values(index)]
        if all(isinstance(value, list) and not is_chat(value) for value in lists):
            entries = [entry for value in lists for entry in value]
            if entries and all(isinstance(entry, dict) for entry in entries):
                found.append((index, keys_of(entries)))
    return found


def _listed(cell: object, keyed: bool) -> Any:
    """If `keyed`, objects that are alike, each under a model's name, are a list too."""
    value = structure(cell)
    if not (
        keyed and isinstance(value, dict) and value and all(isinstance(it, dict) for it in value.values())
    ):
        return value
    written = all(any(fold(key) in WRITTEN for key in entry) for entry in value.values())
    named = written and not any(fold(name) in WRITTEN | {"message", "result", "data"} for name in value)
    return [{"model": name, **entry} for name, entry in value.items()] if named else value


def _are_peoples(column: str, keys: tuple[str, ...], criteria: Criteria, wanted: list[str]) -> bool:
    """Retrieved passages and metrics have scores too."""
    said = {word for key in keys for word in words(key)}
    if wanted:
        return any(fold(name) in map(fold, keys) for name in wanted)
    rated = said & (SCORE_WORDS | {"value"}) or any(map(criteria.knows, keys))
    by_people = said & (RATER_WORDS | {"user"}) or set(words(column)) & _BY_PEOPLE
    return bool(rated and by_people) and not looks.automatic(column) and not said & {"start", "judge"}


def _opened(
    table: Table, index: int, keys: tuple[str, ...], roles: Mapping[str, str], of_outputs: bool
) -> Table:
    def entries(cells: Cells) -> list[list[Any]]:
        listed = _listed(cells[index], keyed=of_outputs)
        objects = (
            [flattened(entry) for entry in listed if isinstance(entry, dict)]
            if isinstance(listed, list)
            else []
        )
        table.left_out["value", "under a key that the first rows lack"] += sum(
            len(entry.keys() - keys) for entry in objects
        )
        return [[entry.get(key, ABSENT) for key in keys] for entry in objects]

    columns = [(key, [f"{table.columns[index]}.{key}"], roles.get(key)) for key in keys]
    within = [n for n, name in enumerate(table.columns) if name.startswith(f"{table.columns[index]}.")]
    return exploded(table, [index, *within], columns, entries, of_outputs)
