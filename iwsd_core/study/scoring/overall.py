"""From a person's scores of one output, each under its criterion, to the overall score that a method sees."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from iwsd_core.storage import Connection
from iwsd_core.storage.tables import score_rows
from iwsd_core.storage.tables.score_rows import Part, ScoreInPlace, StoredScore
from iwsd_core.study.criteria import folded, overall_points
from iwsd_core.study.scale import Scale
from iwsd_core.study.settings import Settings


class Effect(NamedTuple):
    """Of a new answer."""

    overall: float | None
    corrects: bool
    supersedes: list[int]  # ids of scores


def part_on(scale: Scale, criterion: str, value: float, settings: Settings) -> Part:
    return Part(criterion, value) if scale == settings.scale else Part(criterion, value, *scale)


def scale_of(part: Part, settings: Settings) -> Scale:
    return settings.scale if part.low is None or part.high is None else Scale(part.low, part.high)


def on_scale(part: Part, scale: Scale, settings: Settings) -> float:
    """Its value, should it have been given on another scale."""
    own = scale_of(part, settings)
    return part.value if own == scale else float(scale.from_points(own.to_points(part.value)))


def overall_score(settings: Settings, task: str, parts: Sequence[Part]) -> float | None:
    """On the study's scale. None if one of the task's criteria has no score."""
    if not settings.criteria and len(parts) == 1:
        return on_scale(parts[0], settings.scale, settings)
    if not settings.criteria:  # several parts are left from criteria that the study has given up
        return sum(on_scale(part, settings.scale, settings) for part in parts) / len(parts)
    points = {folded(part.criterion): scale_of(part, settings).to_points(part.value) for part in parts}
    mean = overall_points(criteria, points) if (criteria := settings.criteria_for(task)) else None
    return None if mean is None else settings.scale.low + (mean - 1) * settings.scale.step


def effect(settings: Settings, task: str, earlier: Sequence[StoredScore], parts: Sequence[Part]) -> Effect:
    """With criteria it corrects the scores that it repeats, and the others stand. Without, it corrects all."""
    if not earlier:
        return Effect(overall_score(settings, task, parts), False, [])
    standing = [score for score in earlier if score.superseded_by is None]
    corrected = _corrected(settings, standing, parts)
    kept = [score.part for score in standing if score.id not in corrected]
    overall = overall_score(settings, task, [*kept, *parts])
    return Effect(overall, overall is not None and is_complete(earlier), corrected)


def is_complete(scores: Sequence[StoredScore]) -> bool:
    """Whether one person's scores of one output count."""
    return any(score.overall is not None for score in scores)


def recount(db: Connection, settings: Settings, merged: bool = False) -> None:
    """Work out every overall score again, after a change of criteria.

    After a merge, one person may have two standing answers to an output. The later one then corrects the earlier.
    """
    changes, superseded = recounted(db, settings, merged)
    score_rows.set_overall(db, changes)
    for score, later in superseded:
        score_rows.supersede(db, [score], later)


def recounted(
    db: Connection, settings: Settings, merged: bool = False
) -> tuple[list[tuple[float | None, bool, int]], list[tuple[int, int]]]:
    """What `recount` would store: the changes of `set_overall`, and each score with its new correction."""
    changes: list[tuple[float | None, bool, int]] = []
    superseded: list[tuple[int, int]] = []
    for _, alike in groupby(score_rows.by_output_and_person(db), key=lambda row: row[:2]):
        rows = list(alike)
        by = _merged(settings, rows) if merged and len(rows) > 1 else {}
        superseded += by.items()
        changes += _changes(settings, rows, by)
    return changes, superseded


def foretell_recount(db: Connection, settings: Settings) -> tuple[int, int]:
    """How many answers `recount` would make incomplete, and how many complete."""
    lost = regained = 0
    for task, names, counts_now, answers in score_rows.answers_by_criteria(db):
        needed = {folded(criterion.name) for criterion in settings.criteria_for(task)}
        would_count = needed <= set(map(folded, names))
        lost += answers * (counts_now and not would_count)
        regained += answers * (would_count and not counts_now)
    return lost, regained


def _corrected(settings: Settings, standing: Sequence[StoredScore], parts: Sequence[Part]) -> list[int]:
    names = {folded(part.criterion) for part in parts}
    return [it.id for it in standing if not settings.criteria or folded(it.part.criterion) in names]


def _merged(settings: Settings, rows: Sequence[ScoreInPlace]) -> dict[int, int]:
    """Each score that now turns out to be corrected, with the id of its correction."""
    standing: list[StoredScore] = []
    answer: list[StoredScore] = []
    by: dict[int, int] = {}
    for row in rows:
        answer.append(row.score)
        if row.ends_answer:
            corrected = _corrected(settings, standing, [score.part for score in answer])
            by |= dict.fromkeys(corrected, row.score.id)
            standing = [it for it in [*standing, *answer] if it.id not in by and it.superseded_by is None]
            answer = []
    return by


def _changes(
    settings: Settings, rows: Sequence[ScoreInPlace], newly_superseded: dict[int, int]
) -> Iterator[tuple[float | None, bool, int]]:
    task, last = rows[0].task, None
    ends = [newly_superseded.get(row.score.id, row.score.superseded_by) for row in rows]
    counted = {folded(criterion.name) for criterion in settings.criteria_for(task)}
    for place, (*_, ends_answer, score) in enumerate(rows):
        overall = None
        if ends_answer:
            then = zip(rows[: place + 1], ends, strict=False)
            overall = overall_score(
                settings, task, [it.score.part for it, end in then if not end or end > score.id]
            )
            if overall == last and counted and folded(score.part.criterion) not in counted:
                overall = None  # it says nothing new
        corrects = overall is not None and last is not None
        if (overall, corrects) != (score.overall, score.corrects):
            yield overall, corrects, score.id
        last = last if overall is None else overall
