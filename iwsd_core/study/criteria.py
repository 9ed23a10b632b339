"""What evaluators judge: each criterion's levels, weight and tasks, and the overall score that they make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, TypeAlias

from iwsd_core.decision.limits import check_number
from iwsd_core.errors import StudyError, listing
from iwsd_core.study.scale import Scale

Levels: TypeAlias = tuple[tuple[str, str], ...]  # a label and a meaning each, lowest first

OVERALL = "overall quality"  # what a score judges if it was given under no name
RUBRIC: Levels = (
    ("Unusable", "Wrong, off the task, garbled, or just a copy of the source."),
    ("Poor", "Serious faults: unfinished, partly wrong or hard to follow."),
    ("Fair", "Does the task, with faults that a reader would notice."),
    ("Good", "Right and useful, with only small slips."),
    ("Excellent", "Right, complete and well written. Nothing to mend."),
)
MOST_LEVELS = 9  # one digit each
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Criterion:
    name: str
    levels: Levels
    scale: Scale
    weight: float = 1
    tasks: tuple[str, ...] = ()  # empty: all
    must_pass: bool = False  # its lowest level makes the overall score the lowest

    @property
    def values(self) -> list[float]:
        """The score of each level."""
        low, high = self.scale
        steps = len(self.levels) - 1
        return [*(low + (high - low) * key / steps for key in range(steps)), high]

    @property
    def values_by_label(self) -> dict[str, float]:
        return {label: value for (label, _), value in zip(self.levels, self.values, strict=False)}


def folded(name: str) -> str:
    """Names that fold alike mean one criterion."""
    return name.strip().casefold() or OVERALL


def overall_points(criteria: Sequence[Criterion], points: Mapping[str, float]) -> float | None:
    """The weighted mean, from points of 1-5 by folded name. None if a criterion has no score."""
    if any(folded(criterion.name) not in points for criterion in criteria):
        return None
    given = [points[folded(criterion.name)] for criterion in criteria]
    if any(criterion.must_pass and score <= 1 for criterion, score in zip(criteria, given, strict=True)):
        return 1.0
    weights = [criterion.weight for criterion in criteria]
    weights = weights if any(weights) else [1] * len(weights)
    return math.fsum(weight * score for weight, score in zip(weights, given, strict=True)) / sum(weights)


def read_criteria(given: object, scale: Scale, rubric: Levels) -> tuple[Criterion, ...]:
    """From a list of names or dicts. What they leave out comes from the study's scale and rubric."""
    if given is None:
        return ()
    if not isinstance(given, list | tuple):
        raise StudyError("Give criteria as a list, such as [{'name': 'helpful'}, {'name': 'correct'}].")
    criteria = tuple(_criterion(place, one, scale, rubric) for place, one in enumerate(given, 1))
    names = [folded(criterion.name) for criterion in criteria]
    if twice := [it.name for place, it in enumerate(criteria) if names[place] in names[:place]]:
        raise StudyError(f"Two criteria are called '{twice[0]}'. Give each a name of its own.")
    return criteria


def _criterion(place: int, given: object, scale: Scale, rubric: Levels) -> Criterion:
    if isinstance(given, Criterion):
        given = asdict(given)
    elif isinstance(given, str):
        given = {"name": given}
    name = given.get("name") if isinstance(given, Mapping) else None
    if not isinstance(given, Mapping) or not isinstance(name, str) or not name.strip():
        raise StudyError(f"Criterion {place} has no name. Give it one, as in {{'name': 'helpful'}}.")
    if len(name := name.strip()) > _LONGEST_NAME or not name.isprintable():
        raise StudyError(
            f"The name of criterion {place} must be one line of at most {_LONGEST_NAME} characters."
        )
    known = [field.name for field in fields(Criterion)]
    if unknown := given.keys() - set(known):
        raise StudyError(f"The criterion '{name}' has no setting {listing(unknown)}. Use: {listing(known)}.")
    own: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if "levels" in own:
        levels = _levels(name, own["levels"])
        scale = Scale(1, len(levels))
    else:  # the usual meanings describe overall quality, and would mislead about anything else
        is_apt = rubric != RUBRIC or folded(name) == OVERALL
        levels = rubric if is_apt else tuple((label, "") for label, _ in rubric)
    try:
        scale = Scale.of(own.get("scale", scale))
    except ValueError:
        raise StudyError(
            f"The scale of the criterion '{name}' is {own['scale']!r}. Give its lowest and highest score, "
            "such as (0, 1)."
        ) from None
    if not isinstance(must_pass := own.get("must_pass", False), bool):
        raise StudyError(f"Give must_pass of the criterion '{name}' as true or false.")
    check_number(f"The weight of the criterion '{name}'", weight := own.get("weight", int(not must_pass)))
    tasks = [only] if isinstance(only := own.get("tasks", ()), str) else only
    if not isinstance(tasks, list | tuple | set) or not all(isinstance(task, str) for task in tasks):
        raise StudyError(f"Give the tasks of the criterion '{name}' as a list of names, or leave them out.")
    return Criterion(name, levels, scale, float(weight), tuple(dict.fromkeys(tasks)), must_pass)


def _levels(name: str, given: object) -> Levels:
    levels = [
        (it, "") if isinstance(it, str) else it for it in (given if isinstance(given, list | tuple) else ())
    ]
    if not 2 <= len(levels) <= MOST_LEVELS:
        raise StudyError(f"The criterion '{name}' needs a list of 2 to {MOST_LEVELS} levels, lowest first.")
    for place, level in enumerate(levels, 1):
        is_pair = isinstance(level, list | tuple) and len(level) == 2
        if not is_pair or not all(isinstance(text, str) for text in level) or not level[0].strip():
            raise StudyError(
                f"Level {place} of the criterion '{name}' is {level!r}. Give a label and its meaning, "
                "such as ('Good', 'Only small slips.')."
            )
    return tuple((label, meaning) for label, meaning in levels)
