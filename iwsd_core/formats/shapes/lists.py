"""Lists side by side in a row: of outputs and their models, or of scores and their raters, as Argilla has them."""

from collections.abc import Sequence
from itertools import zip_longest

from iwsd_core.errors import listing
from iwsd_core.formats.columns import (
    RATER_WORDS,
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    given,
    is_name_of,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import Made, exploded
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import as_text

_PEOPLE = RATER_WORDS | {word + "s" for word in RATER_WORDS} | {"users"}


def of_outputs(match: Match, options: ReadOptions) -> Table | None:
    """A list in a column `output` may be one output, so it takes a list of models, or the option `repeats`."""
    table, output = match.table, match.ours.get("output")
    if output is None or match.chat or not _is_list(table, output):
        return None
    listed = match.spare + [
        n for ours, n in match.ours.items() if ours in ("model", "score", "cost", "latency")
    ]
    partners = [n for n in sorted(listed) if _is_list(table, n) and _as_long(table, n, output)]
    names = {index: _singular(table.columns[index]) for index in partners}
    models = [index for index, name in names.items() if is_name_of("model", name)]
    plural = match.basis["output"] == Basis.LOOSE_NAME and table.columns[output].endswith("s")
    plural &= "sentences" not in words(table.columns[output])  # of one output
    samples = options.repeats and isinstance(table.values(output)[0], list)  # a text that is JSON stays whole
    if not (models or plural or samples):
        return None
    if not (partners or samples) and all(
        isinstance(it, list) and len(it) == 1 for it in table.values(output)
    ):
        return None  # each is read as its one text, which keeps the row's score
    table.notes.append(f"each entry in '{table.columns[output]}' is an output.")
    columns = [("output", [table.columns[output]], "output")]
    columns += [(name, [table.columns[index]], "") for index, name in names.items()]
    used = [output, *names]
    return exploded(table, used, columns, lambda cells: _zipped(table, cells, used), of_outputs=True)


def of_scores(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table, rated = match.table, _lists_of_scores(match, options, criteria)
    if not rated:
        return None
    raters = [_partner(table, index, "users", _PEOPLE) for index in rated]
    statuses = [_partner(table, index, "status", {"statuses"}) for index in rated]
    labels = [criterion_in(table.columns[index].removesuffix(".responses")) for index in rated]
    if len(rated) > 1:
        labels = [label or table.columns[index] for label, index in zip(labels, rated, strict=True)]

    def entries(cells: Cells) -> list[list[object]]:
        lists = zip(labels, rated, raters, statuses, strict=True)
        return [[*entry, label] for label, *indexes in lists for entry in _zipped(table, cells, indexes)]

    # A part that no list gives has no name, and leaves its role to another column.
    nameless: Made = ("", [], None)
    used, columns = [], []
    for ours, found in (("score", rated), ("evaluator", raters), ("status", statuses)):
        indexes = [n for n in dict.fromkeys(found) if n is not None]
        used += indexes
        columns.append((ours, [table.columns[n] for n in indexes], ours) if indexes else nameless)
    columns.append(("criterion", [], "criterion") if any(labels) else nameless)
    table.notes.append(f"each entry in {listing(table.columns[n] for n in rated)} is one person's score.")
    return exploded(table, used, columns, entries, of_outputs=False)


def _lists_of_scores(match: Match, options: ReadOptions, criteria: Criteria) -> list[int]:
    table = match.table
    chosen = table.find_all(name for ours in ("score", SCORE_FOR, SCORE_BY) for name in given(options, ours))
    if not chosen and "score" in options.columns:
        return []
    return [
        index
        for index in chosen or ([match.ours["score"]] if "score" in match.ours else match.spare)
        if index not in table.shared and _is_list(table, index)
        if looks.ratings(_lists(table, index), share=0.5) and (chosen or _are_scores(table, index, criteria))
    ]


def _lists(table: Table, index: int) -> list[object]:
    return [structure(value) for value in table.values(index)]


def _is_list(table: Table, index: int) -> bool:
    values = table.values(index)
    return bool(values) and all(
        isinstance(listed := structure(value), list)
        and not any(isinstance(part, dict | list) for part in listed)
        for value in values
    )


def _as_long(table: Table, one: int, other: int) -> bool:
    pairs = ((structure(cells[one]), structure(cells[other])) for cells in table.head)
    return all(len(a) == len(b) for a, b in pairs if isinstance(a, list) and isinstance(b, list))


def _singular(name: str) -> str:
    return name[:-3] + "y" if name.endswith("ies") else name.removesuffix("s")


def _are_scores(table: Table, index: int, criteria: Criteria) -> bool:
    name = table.columns[index]
    if name.endswith(".responses") and f"{name}.users" in table.columns:
        return True
    plain = set(words(name)) <= SCORE_WORDS | {"human", *_PEOPLE} and bool(SCORE_WORDS & set(words(name)))
    fits = looks.on_scale(_lists(table, index), criteria.scale)
    return is_name_of("score", name) or (fits and (plain or criteria.knows(criterion_in(name))))


def _partner(table: Table, index: int, key: str, names: set[str] | frozenset[str]) -> int | None:
    """The list beside a list of scores: under its own name and `key`, or else under one of `names`."""
    own = f"{table.columns[index]}.{key}"
    if own in table.columns:
        return table.columns.index(own)
    found = [
        n
        for n, name in enumerate(table.columns)
        if names & set(words(name)) and "." not in name and n != index
    ]
    return next(
        (n for n in found if _is_list(table, n) and not SCORE_WORDS & set(words(table.columns[n]))), None
    )


def _zipped(table: Table, cells: Cells, indexes: Sequence[int | None]) -> list[list[object]]:
    values = [None if index is None else structure(cells[index]) for index in indexes]
    lists = [value if isinstance(value, list) else [value] if as_text(value) else [] for value in values]
    if lists[0] and any(len(other) not in (0, len(lists[0])) for other in lists):
        names = listing(table.columns[index] for index in indexes if index is not None)
        raise ValueError(f"the lists in {names} differ in length. Give each an entry for every other's.")
    return [list(entry) for entry in zip_longest(*lists)] if lists[0] else []
