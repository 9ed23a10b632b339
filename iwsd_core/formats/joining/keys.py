"""Finds the columns by which another table's rows belong to those of a table of outputs."""

from typing import NamedTuple

from iwsd_core.errors import Message, Option
from iwsd_core.formats.columns import ANSWER_WORDS, OUTPUT_WORDS, RATER_WORDS, fold, words
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_text

_ENDINGS = {"id", "uid", "uuid", "qid", "idx", "index", "key", "no", "number"}
_OF_SOMETHING_ELSE = RATER_WORDS | {"user", "author", "session", "project", "config", "queue", "participant"}
_OF_AN_OUTPUT = OUTPUT_WORDS | ANSWER_WORDS | {"trace", "run"}
NAME_THE_ID = Message("Name the column that both have with ", Option("column", "item=THEIRS"), ".")


class Key(NamedTuple):
    pairs: list[tuple[int, int]]  # a column of the outputs' table, and the other table's that repeats it
    names: list[str]  # of ours, such as "model", that the other table has too
    of_one_output: bool


def key_between(main: Match, other: Match) -> Key | None:
    """By ids of the same name; else by `id` and an id whose values it shares; else by the text itself."""
    mains, others = id_columns(main), id_columns(other)
    if (
        "model" in main.ours
        and len(others) == 1
        and other.ours.keys().isdisjoint(["input", "prompt", "score"])
    ):
        by_model = others.get(fold(main.table.columns[main.ours["model"]]))
        if by_model is not None:  # a table of models, with a name for each id
            return Key([(main.ours["model"], by_model)], [], of_one_output=True)
    pairs = [(mains[name], others[name]) for name in mains if name in others and name != "id"]
    items = [match.ours.get("item", -1) for match in (main, other)]
    bare = [
        it
        for it in (main, other)
        if it.ours.get("item") == id_columns(it).get("id") and it.basis.get("item") != Basis.GIVEN
    ]
    if not pairs and min(items) >= 0 and not bare:
        pairs = [(items[0], items[1])]
    unpaired = {name: n for name, n in others.items() if name != "id" and n not in [b for _, b in pairs]}
    pointers = [
        (mains["id"], n) for n in unpaired.values() if "id" in mains and _overlap(main, other, mains["id"], n)
    ]
    to_output = [pair for pair in pointers if _OF_AN_OUTPUT & set(words(other.table.columns[pair[1]]))]
    pairs += to_output[:1]
    if not pairs:
        back = [(n, others["id"]) for name, n in mains.items() if name != "id" and "id" in others]
        crossed = [*pointers, *(pair for pair in back if _overlap(main, other, *pair))]
        by_item = [pair for pair in crossed if pair[0] == items[0] or pair[1] == items[1]]
        pairs = by_item[:1] or (crossed if len(crossed) == 1 else [])
    if not pairs and "id" in mains and "id" in others:
        pairs = [(mains["id"], others["id"])]
    if not pairs:
        texts = [ours for ours in ("input", "prompt") if ours in main.ours and ours in other.ours]
        pairs = [(main.ours[ours], other.ours[ours]) for ours in texts]
    names: list[str] = [
        ours
        for ours in ("category", "task", "model")
        if ours in other.ours and (ours in main.ours or ours == "model")
    ]
    by_output = any(_OF_AN_OUTPUT & set(words(other.table.columns[n])) for _, n in pairs)
    return Key(pairs, names, by_output or "model" in names) if pairs else None


def key_of(cells: Cells, indexes: list[int]) -> tuple[str, ...]:
    return tuple(as_text(cells[index]).strip() for index in indexes)


def id_columns(match: Match) -> dict[str, int]:
    table, named = match.table, set(match.ours.values()) - {match.ours.get("item")}
    return {
        fold(name): index
        for index, name in enumerate(table.columns)
        if (said := words(name)) and said[-1] in _ENDINGS and not _OF_SOMETHING_ELSE.intersection(said)
        if index not in named and table.values(index)
    }


def _overlap(main: Match, other: Match, one: int, another: int) -> bool:
    values = {as_text(value).strip() for value in main.table.values(one)}
    return any(as_text(value).strip() in values for value in other.table.values(another))
