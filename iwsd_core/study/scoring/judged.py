"""From a judge's values, on any scale and under any criteria, to one figure for each output."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.study.criteria import OVERALL, Criterion, folded
from iwsd_core.study.scale import Scale


def judges_points(
    values: Iterable[tuple[int, str, str, float]],
    criteria: Sequence[Criterion],
    scale: Scale,
    tasks: Sequence[str],
    task: Ints,
) -> dict[str, Floats]:
    """Each judge's overall points of 1-5 by output, with NaN for a gap.

    `values` are rows of output, judge, criterion and value, and `task` has each output's place in `tasks`.
    """
    given: defaultdict[str, dict[str, Floats]] = defaultdict(dict)
    columns: dict[tuple[str, str], Floats] = {}
    for output, judge, criterion, value in values:
        if (judge, criterion) not in columns:
            columns[judge, criterion] = given[judge].setdefault(folded(criterion), np.full(len(task), np.nan))
        columns[judge, criterion][output] = value
    return {judge: _overall(given[judge], criteria, scale, tasks, task) for judge in sorted(given)}


def _overall(
    given: Mapping[str, Floats], criteria: Sequence[Criterion], scale: Scale, tasks: Sequence[str], task: Ints
) -> Floats:
    """As a person's: the weighted mean, and the lowest if a must-pass criterion fails.

    A criterion that the judge left out for one output counts at its average.
    """
    own = [it for it in criteria if folded(it.name) in given]
    if OVERALL in given and all(folded(it.name) != OVERALL for it in own):
        return _points(given[OVERALL], scale)
    own = own or [Criterion(name, (), scale) for name in given]  # the study has none of its criteria
    points = np.array([_points(given[folded(it.name)], it.scale) for it in own])
    applies = np.array([[not it.tasks or name in it.tasks for name in tasks] for it in own])[:, task]
    known = applies & ~np.isnan(points)
    weights = np.array([it.weight for it in own])[:, None] * applies
    weights = np.where(weights.any(axis=0), weights, applies)
    filled = np.where(known, points, np.nanmean(points, axis=1, keepdims=True))
    mean = (weights * filled).sum(axis=0) / np.where(known.any(axis=0), weights.sum(axis=0), np.nan)
    failed = known & (points <= 1) & np.array([it.must_pass for it in own])[:, None]
    return np.where(failed.any(axis=0), 1.0, mean)


def _points(values: Floats, scale: Scale) -> Floats:
    """They are taken to be on `scale` if they fit it. Otherwise their own extremes stand for its ends."""
    low, high = np.nanmin(values), np.nanmax(values)
    if low == high:
        return values * 0 + (scale.to_points(low) if scale.holds(low) else 3)
    fits = scale.holds(low) and scale.holds(high) and high - low >= scale.step
    return (scale if fits else Scale(low, high)).to_points(values)
