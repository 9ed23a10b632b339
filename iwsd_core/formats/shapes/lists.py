"""Lists side by side in a row: of outputs and their models, or of scores and their raters, as Argilla has them."""

from itertools import zip_longest

from iwsd_core.errors import listing
from iwsd_core.formats.columns import (
    RATER_WORDS,
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    fold,
    given,
    names_of,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import exploded
from iwsd_core.formats.tables.table import Cells, Table

_PEOPLE = RATER_WORDS | {word + "s" for word in RATER_WORDS} | {"users"}


def of_outputs(match: Match, options: ReadOptions) -> Table | None:
    """A list in a column `output` may be one output, so it takes a list of models, or the option `repeats`."""
    table, output = match.table, match.ours.get("output")
    if output is None or match.chat or not _is_list(table, output):
        return None
    listed = [
        n
        for n in [*match.spare, *map(match.ours.get, ("model", "score", "cost", "latency"))]
        if n is not None
    ]
    partners = [n for n in sorted(listed) if _is_list(table, n) and _as_long(table, n, output)]
    names = {index: _singular(table.columns[index]) for index in partners}
    models = [index for index, name in names.items() if fold(name) in map(fold, names_of("model"))]
    plural = match.basis["output"] == Basis.LOOSE_NAME and table.columns[output].endswith("s")
    plural &= "sentences" not in words(table.columns[output])  # of one output
    samples = options.repeats and isinstance(table.values(output)[0], list)  # a text that is JSON stays whole
    if not (models or plural or samples):
        return None
    table.notes.append(f"each entry in '{table.columns[output]}' is an output.")
    columns = [("output", [table.columns[output]], "output")]
    columns += [(name, [table.columns[index]], "") for index, name in names.items()]
    return exploded(
        table, [output, *names], columns, lambda cells: _zipped(table, cells, [output, *names]), True
    )


def of_scores(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    chosen = table.find_all(
        [name for ours in ("score", SCORE_FOR, SCORE_BY) for name in given(options, ours)]
    )
    if not chosen and "score" in options.columns:
        return None
    among = chosen or ([match.ours["score"]] if "score" in match.ours else match.spare)
    rated = [
        index
        for index in among
        if index not in table.shared
        and _is_list(table, index)
        and looks.ratings(_lists(table, index), share=0.5)
        if chosen or _are_scores(table, index, criteria)
    ]
    if not rated:
        return None
    about = {
        n: (_partner(table, n, "users", _PEOPLE), _partner(table, n, "status", {"statuses"})) for n in rated
    }
    labels = {index: criterion_in(table.columns[index].removesuffix(".responses")) for index in rated}

    def entries(cells: Cells) -> list[list[object]]:
        return [
            [*entry, labels[index] or (table.columns[index] if len(rated) > 1 else "")]
            for index, partners in about.items()
            for entry in _zipped(table, cells, [index, *partners])
        ]

    raters, statuses = (
        [n for n in dict.fromkeys(found) if n is not None] for found in zip(*about.values(), strict=True)
    )
    names = [[table.columns[index] for index in indexes] for indexes in (rated, raters, statuses)]
    # A part that no list gives has no name, and leaves its role to another column.
    columns = [
        (ours * bool(of), of, ours * bool(of))
        for ours, of in zip(("score", "evaluator", "status"), names, strict=True)
    ]
    named = "criterion" * (len(rated) > 1 or any(labels.values()))
    table.notes.append(f"each entry in {listing(names[0])} is one person's score.")
    return exploded(table, [*rated, *raters, *statuses], [*columns, (named, [], named)], entries, False)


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
    return fold(name) in map(fold, names_of("score")) or (
        fits and (plain or criteria.knows(criterion_in(name)))
    )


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


def _zipped(table: Table, cells: Cells, indexes: list[int | None]) -> list[list[object]]:
    values = [None if index is None else structure(cells[index]) for index in indexes]
    lists = [value if isinstance(value, list) else [value] if value else [] for value in values]
    if lists[0] and any(len(other) not in (0, len(lists[0])) for other in lists):
        names = listing(table.columns[index] for index in indexes if index is not None)
        raise ValueError(f"the lists in {names} differ in length. Give each an entry for every other's.")
    return [list(entry) for entry in zip_longest(*lists)] if lists[0] else []
