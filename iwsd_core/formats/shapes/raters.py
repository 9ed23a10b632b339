"""A column of scores for each rater, or a few of them: `score_ana`, or `rater1_fluency` and `rater1_comment`."""

import re

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import (
    RATER_WORDS,
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    fold,
    given,
    names_of,
    spaced,
    trimmed,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import Group, bearing, stacked
from iwsd_core.formats.tables.table import Table

_PERSON = RATER_WORDS | {"human", "expert"}
_NUMBERED = re.compile(
    rf"(?:.*_)?(?:{'|'.join(sorted(_PERSON))})(?:_(?:id|name|score|rating))?_(\d+|[a-z])(?:_.*)?"
)
_NAMED = re.compile(rf"(?:{'|'.join(sorted(RATER_WORDS))})_([^\W\d_]+)(?:_score|_rating)?")
_ABOUT_A_RATER = {"id", "count", "confidence", "age", "agreement", "experience", "mean", "avg", "level"}
_NO_NAME = SCORE_WORDS | _ABOUT_A_RATER


def reshape(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    chosen = _chosen(match, options, criteria)
    free = [index for index in sorted({*match.spare, *chosen}) if index not in table.shared]
    if chosen:
        labels = _labels([table.columns[index] for index in chosen], criteria)
    elif "score" in match.ours or "score" in options.columns or given(options, SCORE_FOR):
        return None
    else:
        labels = list(dict.fromkeys(filter(None, (_rater_in(table.columns[n], criteria) for n in free))))
    groups: dict[str, Group] = {}
    rated = {"score"}
    for label, own in bearing(table, list(filter(None, labels)), free).items():
        group = _group(table, label, own, chosen, criteria)
        scores = {name: part for name, part in group.items() if name == "score" or criteria.knows(name)}
        if chosen or any(looks.on_scale(table.values(int(part)), criteria.scale) for part in scores.values()):
            groups[label] = group
            rated |= scores.keys()
    if not chosen and len(groups) < 2:
        return None
    grouped = {part for group in groups.values() for part in group.values()}
    stack = [*groups.values()]
    stack += [{"evaluator": table.columns[n], "score": n} for n in chosen if n not in grouped]
    names = listing(
        table.columns[int(part)] for group in stack for name, part in group.items() if name in rated
    )
    other = Message(" If they are criteria, give ", Option("column", f"{SCORE_FOR}=COLUMN"), " for each.")
    table.notes.append(
        Message(f"each of {names} holds one person's scores.", other if given(options, "score") else "")
    )
    return stacked(table, stack, ("evaluator", "score"), rated)


def _chosen(match: Match, options: ReadOptions, criteria: Criteria) -> list[int]:
    """Several columns given as the score are raters', unless the rater is named elsewhere or they are criteria."""
    table = match.table
    scores, by = (table.find_all(given(options, ours)) for ours in ("score", SCORE_BY))
    labels = [criterion_in(table.columns[index]) for index in scores]
    are_criteria = "evaluator" in match.ours or options.evaluator or any(map(criteria.knows, labels))
    return by if by or len(scores) < 2 or are_criteria else scores


def _labels(columns: list[str], criteria: Criteria) -> list[str]:
    """What tells the columns apart, their criteria aside."""
    common = set.intersection(*(set(words(name)) for name in columns)) if len(columns) > 1 else set()
    known = {word for name in columns for word in words(name) if criteria.knows(word)}
    return list(dict.fromkeys(trimmed(name, common | known | SCORE_WORDS) for name in columns))


def _rater_in(column: str, criteria: Criteria) -> str:
    found = _NUMBERED.fullmatch(spaced(column)) or _NAMED.fullmatch(spaced(column))
    return found[1] if found and found[1] not in _NO_NAME and not criteria.knows(found[1]) else ""


def _group(table: Table, label: str, own: dict[str, int], chosen: list[int], criteria: Criteria) -> Group:
    is_slot = len(label) < 2 or label.isdigit()
    group: Group = {"evaluator": f"rater {label}" if is_slot else label}
    about = set(map(fold, [*names_of("comment"), *names_of("time"), "note", "notes"]))
    # Beside "score_1", a column "rater_1" names the rater, even with a number.
    for rest, index in sorted(own.items(), key=lambda pair: not SCORE_WORDS & set(words(pair[0]))):
        name = trimmed(rest, _PERSON | SCORE_WORDS)
        if criteria.knows(name) or fold(name) in about:
            group.setdefault(name, index)
        elif "score" not in group and (index in chosen or not (name or looks.texts(table.values(index)))):
            group["score"] = index
        elif fold(name) in ("", "id", "name") and _PERSON & set(words(rest)):
            group["evaluator"] = index
    return group
