"""The paper's three measures of how far hypotheses disagree at one design.

Each takes `predictions[..., hypothesis, dimension]` and gives `[..., hypothesis, hypothesis]`.
"""

from collections.abc import Callable

import numpy as np

from iwsd_core.arrays import Floats
from iwsd_core.decision.problem import Problem

_ROUNDING = 1e-12


def directions(vectors: Floats) -> Floats:
    """Vectors along the last axis, scaled to length one. A zero vector stays zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)


def distances(predictions: Floats) -> Floats:
    """Metric 1: plain distance, blind to the decision."""
    # Row by row, so that a long list of hypotheses needs no table of every difference.
    rows = [
        np.linalg.norm(predictions - one[..., None, :], axis=-1) for one in np.moveaxis(predictions, -2, 0)
    ]
    return np.stack(rows, axis=-2)


def spo_disagreements(problem: Problem, predictions: Floats) -> Floats:
    """Metric 2: the SPO loss of deciding by one hypothesis were another true."""
    decisions = problem.solve(predictions)
    values = decisions @ np.swapaxes(predictions, -1, -2)  # [..., decided by, true]
    excess = values - np.diagonal(values, axis1=-2, axis2=-1)[..., None, :]
    return np.where(excess > _ROUNDING * np.abs(values), excess, 0)


def directional_distances(predictions: Floats) -> Floats:
    """Metric 3: distance once scale, which no decision depends on, is taken out: `‖a/‖a‖ − b/‖b‖‖`."""
    table = distances(directions(predictions))
    return np.where(table > _ROUNDING, table, 0)


MEASURES: dict[str, Callable[[Problem, Floats], Floats]] = {
    "directional": lambda _, predictions: directional_distances(predictions),
    "l2": lambda _, predictions: distances(predictions),
    "spo": spo_disagreements,
}
