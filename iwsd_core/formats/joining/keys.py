"""Finds the columns by which another table's rows belong to those of a table of outputs."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import ANSWER_WORDS, OUTPUT_WORDS, RATER_WORDS, SCORE_WORDS, fold, words
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_text

_ENDINGS = {"id", "uid", "uuid", "qid", "idx", "index", "key", "no", "number"}
_OF_SOMETHING_ELSE = RATER_WORDS | {"user", "author", "session", "project", "config", "queue", "participant"}
_OF_AN_OUTPUT = OUTPUT_WORDS | ANSWER_WORDS | {"trace", "run"}
_OF_A_SCORE = SCORE_WORDS | {"annotation", "judgment", "judgement", "label", "feedback"}
NAME_THE_ID = Message("Name the column that both have with ", Option("column", "item=COLUMN"), ".")

_Pairs = list[tuple[int, int]]  # a column of the outputs' table, and the other table's that repeats it


class Key(NamedTuple):
    pairs: _Pairs
    names: list[str]  # of ours, such as "model", that the other table has too
    of_one_output: bool
    doubt: str = ""  # for a warning


def key_between(main: Match, other: Match) -> Key | None:
    """By ids of the same name; else by `id` and an id whose values it shares; else by the text itself."""
    if (model := _id_of_the_model(main, other)) is not None:
        return Key([(main.ours["model"], model)], [], of_one_output=True)
    pairs, doubt = _pairs(main, other)
    names: list[str] = [
        ours
        for ours in ("category", "task", "model")
        if ours in other.ours and (ours in main.ours or ours == "model")
    ]
    by_output = any(_is_an_outputs(other, theirs) for _, theirs in pairs)
    return Key(pairs, names, by_output or "model" in names, doubt) if pairs else None


def _id_of_the_model(main: Match, other: Match) -> int | None:
    """In a table of models, which has a name for each id."""
    ids = id_columns(other)
    if "model" not in main.ours or len(ids) != 1 or other.ours.keys() & {"input", "prompt", "score"}:
        return None
    return ids.get(fold(main.table.columns[main.ours["model"]]))


def _pairs(main: Match, other: Match) -> tuple[_Pairs, str]:
    """With a doubt, where the values speak against the ids or allow another join."""
    ids, texts = _by_ids(main, other), _by_texts(main, other)
    if not ids:
        return texts, ""
    columns = listing(other.table.columns[theirs] for _, theirs in ids)
    if texts and _pair_other_texts(main, other, ids, texts[0]):
        doubt = f"{columns} stands for other texts in {other.table.name} than in {main.table.name}. "
        if main.basis.get("item") == Basis.GIVEN and main.ours["item"] in dict(ids):
            return ids, f"{doubt}They were joined by it all the same, as asked."
        return texts, f"{doubt}They were joined by their texts instead."
    bare = id_columns(main).get("id"), id_columns(other).get("id")
    ours, theirs = ids[0]
    is_a_guess = ours == bare[0] and theirs not in (bare[1], other.ours.get("item"))
    if is_a_guess and not _is_an_outputs(other, theirs) and _overlapping(main, other, [bare]):
        doubt = f"{other.table.name} was joined by {columns}, but its 'id' would fit too. If that is meant, "
        return ids, doubt + "rename the other column."
    return ids, ""


def _by_ids(main: Match, other: Match) -> _Pairs:
    """A bare `id` comes last, since each table may have one for its own rows."""
    mains, others = id_columns(main), id_columns(other)
    main_id, other_id = mains.pop("id", None), others.pop("id", None)
    pairs = [(mains[name], others[name]) for name in mains if name in others]
    if not pairs and _names_its_items(main, main_id) and _names_its_items(other, other_id):
        pairs = [(main.ours["item"], other.ours["item"])]
    # Small numbers always overlap, so a table's numbering of its own scores must not be tried.
    unpaired = [
        index
        for index in others.values()
        if index not in [theirs for _, theirs in pairs]
        and _OF_A_SCORE.isdisjoint(words(other.table.columns[index]))
    ]
    to_main = _overlapping(main, other, product([main_id], unpaired))
    pairs += [pair for pair in to_main if _is_an_outputs(other, pair[1])][:1]
    if pairs:
        return pairs
    crossed = to_main + _overlapping(main, other, product(mains.values(), [other_id]))
    by_item = [(a, b) for a, b in crossed if a == main.ours.get("item") or b == other.ours.get("item")]
    if by_item or len(crossed) == 1:
        return by_item[:1] or crossed
    return [] if main_id is None or other_id is None else [(main_id, other_id)]


def _by_texts(main: Match, other: Match) -> _Pairs:
    texts = [ours for ours in ("input", "prompt") if ours in main.ours and ours in other.ours]
    return [(main.ours[ours], other.ours[ours]) for ours in texts]


def _pair_other_texts(main: Match, other: Match, ids: _Pairs, text: tuple[int, int]) -> bool:
    """Whether a row's ids lead to one text, while it holds another of the outputs' texts itself."""
    ours, theirs = (list(columns) for columns in zip(*ids, strict=True))
    texts = defaultdict(set)
    for cells in main.table.head:
        texts[key_of(cells, ours)].add(as_text(cells[text[0]]).strip())
    known = set().union(*texts.values()) - {""}
    rows = ((key_of(cells, theirs), as_text(cells[text[1]]).strip()) for cells in other.table.head)
    return any(key in texts and own in known and not texts[key] & {own, ""} for key, own in rows)


def _names_its_items(match: Match, bare_id: int | None) -> bool:
    return "item" in match.ours and (match.ours["item"] != bare_id or match.basis["item"] == Basis.GIVEN)


def _is_an_outputs(match: Match, index: int) -> bool:
    return not _OF_AN_OUTPUT.isdisjoint(words(match.table.columns[index]))


def key_of(cells: Cells, indexes: list[int]) -> tuple[str, ...]:
    return tuple(as_text(cells[index]).strip() for index in indexes)


def id_columns(match: Match) -> dict[str, int]:
    """By folded name. Of several with one name, the table's own comes before those joined to it."""
    table, named = match.table, set(match.ours.values()) - {match.ours.get("item")}
    found: dict[str, int] = {}
    for index, name in enumerate(table.columns):
        said = words(name)
        is_an_id = said and said[-1] in _ENDINGS and _OF_SOMETHING_ELSE.isdisjoint(said)
        if is_an_id and index not in named and table.values(index):
            found.setdefault(fold(name), index)
    return found


def _overlapping(main: Match, other: Match, pairs: Iterable[tuple[int | None, int | None]]) -> _Pairs:
    """The pairs of columns that have a value in common."""

    def values(match: Match, index: int) -> set[str]:
        return {as_text(value).strip() for value in match.table.values(index)}

    return [
        (a, b) for a, b in pairs if a is not None and b is not None and values(main, a) & values(other, b)
    ]
