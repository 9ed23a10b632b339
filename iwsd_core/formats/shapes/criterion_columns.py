"""A column of scores for each criterion: `fluency`, `score_relevance`."""

from iwsd_core.errors import listing
from iwsd_core.formats.columns import (
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    fold,
    given,
    is_name_of,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import Group, bearing, stacked
from iwsd_core.formats.tables.table import Table

# Beside one of these, columns that bear criteria's names hold a judge's scores, or means.
_NOT_PEOPLES = {"judge", "judgemodel", "judgename", "evaluatormodel", "meanscore"}


def reshape(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    free = [index for index in match.spare if index not in table.shared | table.holders]
    found = (
        _chosen(match, options, criteria)
        or _wanted(match, options, free)
        or _recognised(match, options, criteria, free)
    )
    if not found:
        return None
    partners = bearing(table, list(found.values()), [index for index in free if index not in found])
    groups: list[Group] = []
    for index, name in found.items():
        groups.append({"criterion": criteria.own(name) or name, "score": index})
        if comments := [n for rest, n in partners[name].items() if is_name_of("comment", rest)]:
            groups[-1]["comment"] = comments[-1]
    if len(found) > 1:
        table.notes.append(f"the scores are for the criteria {listing(found.values(), 20)}, a column each.")
    return stacked(table, groups, ("criterion", "score"), ["score"])


def _label(column: str) -> str:
    return criterion_in(column) or column


def _chosen(match: Match, options: ReadOptions, criteria: Criteria) -> dict[int, str]:
    table = match.table
    named = table.find_all(given(options, SCORE_FOR))
    scores = table.find_all([*given(options, "score"), *given(options, SCORE_BY)])
    if "score" not in table.roles.values() or len(scores) > 1:
        alone = len(scores) == 1 and not named and not given(options, SCORE_BY)
        if not alone or (criteria.own(_label(table.columns[scores[0]])) and "criterion" not in match.ours):
            named = [*scores, *named]
    labels = {index: _label(table.columns[index]) for index in named if index not in table.shared}
    distinct = len(set(map(fold, labels.values()))) == len(labels)
    return labels if distinct else {index: table.columns[index] for index in labels}


def _wanted(match: Match, options: ReadOptions, free: list[int]) -> dict[int, str]:
    """The option `criterion` may name a column."""
    if not options.criterion or match.basis.get("score") == Basis.GIVEN or "score" in options.columns:
        return {}
    columns, wanted = match.table.columns, fold(options.criterion)
    free = free + [index for ours, index in match.ours.items() if ours == "score"]
    found = [index for index in free if fold(columns[index]) == wanted]
    if "criterion" not in match.ours:
        found += [index for index in free if fold(_label(columns[index])) == wanted]
    return dict.fromkeys(found[:1], options.criterion)


def _recognised(match: Match, options: ReadOptions, criteria: Criteria, free: list[int]) -> dict[int, str]:
    table = match.table
    if (
        "score" in options.columns
        or "criterion" in match.ours
        or _NOT_PEOPLES & set(map(fold, table.columns))
    ):
        return {}
    labels = {index: _label(table.columns[index]) for index in free}
    own = {
        n: name for n, name in labels.items() if criteria.own(name) and not looks.sentences(table.values(n))
    }
    if own or "score" in match.ours:
        return own
    known = [n for n, name in labels.items() if criteria.knows(name) and looks.ratings(table.values(n))]
    stepped = [index for index in known if not looks.yes_or_no(table.values(index))]
    if (known and not stepped) or not all(looks.on_scale(table.values(n), criteria.scale) for n in stepped):
        return {}
    # "score_zest" is a criterion beside "score_fluency", or where another column says who gave it.
    patterns = {_pattern(table.columns[index]) for index in known}
    alike = [
        index
        for index in free
        if (pattern := _pattern(table.columns[index])) and (pattern in patterns or _names_raters(match))
        if looks.on_scale(table.values(index), criteria.scale) and not looks.automatic(table.columns[index])
        if not labels[index].isdigit() and fold(labels[index]) != "confidence"
    ]
    empty = [n for n, name in labels.items() if known and criteria.knows(name) and not table.values(n)]
    return {index: labels[index] for index in sorted({*known, *alike, *empty})}


def _pattern(column: str) -> frozenset[str]:
    return SCORE_WORDS & set(words(column)) if _label(column) != column else frozenset()


def _names_raters(match: Match) -> bool:
    table = match.table
    return "evaluator" in table.roles.values() or any(is_name_of("evaluator", name) for name in table.columns)
