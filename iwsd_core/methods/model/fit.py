"""How large the effects and the noise are, estimated from the scores.

A cell's quality is a sum of Gaussian effects. Its mean score is the quality, bent so that differences and
noise both shrink near 5. A fit replaces the bend by its tangent at each cell, which leaves a linear model
that takes in further scores cheaply.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from iwsd_core.arrays import Floats
from iwsd_core.methods.model.evidence import Evidence, Response
from iwsd_core.methods.model.posterior import Categories, inverse, shared_belief
from iwsd_core.methods.model.score_log import Rows

MIDDLE = 3.0
REACH = 2.1  # of the bend from the middle: a little past the scale, so that a mean of 5 has a finite quality

# What is assumed until the scores say otherwise, as standard deviations in points at mid-scale.
_SHARED = (0.5, 0.7, 0.4)  # task, model, task and model
_OWN = (0.4, 0.3, 0.25)  # the same three within one category
_LEVEL = 1.4
_LENIENCY = 0.7
_CORRELATION = 0.2
# How many observations each assumption is worth.
_EFFECTS_WEIGHT = 2
_COMMON_NOISE_WEIGHT = 40  # the study's noise, against one task and model's own
_CORRELATION_WEIGHT = 6

_UNSEEN = 2  # scores at the far end of the scale, added to the noise's estimate
_FIRST_NOISE = 0.9  # where the steps start
_LEAST_ROOM = 0.1  # of the variance at mid-scale: a run of fives does not rule out a four
_MOST_ALIKE, _MOST_OPPOSED = 0.8, 0.95
_STEPS = 4
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_NODE_WEIGHTS /= _NODE_WEIGHTS.sum()


@dataclass(frozen=True)
class Fit:
    """The matrices are over one category's cells."""

    response: Response
    shared: Floats  # precision of the qualities that categories share
    usual: Floats  # covariance of a category's departure from them
    odd: Floats  # the same for a category that ranks the models its own way
    leniency: float  # variance


def fit(rows: Rows, shape: tuple[int, int, int], authors: Floats) -> Fit:
    """Takes a few fixed-point steps toward the largest marginal likelihood, always from the same start.

    `authors[pair, model]` is each model's share in a pair's outputs: one model's, unless several agreed.
    """
    categories, tasks, models = shape
    pairs = tasks * models
    task = np.arange(pairs) // models
    patterns = np.array([task[:, None] == task, authors @ authors.T, np.eye(pairs)], dtype=float)
    shared, own, leniency = np.square(_SHARED), np.square(_OWN), _LENIENCY**2
    intercept, slope, room = _tangent(*_first_guess(rows, categories, pairs))
    noise = _with_unseen(_FIRST_NOISE**2 * room, len(rows.cell), np.full(len(room), MIDDLE))
    response = Response(intercept, slope, noise, _CORRELATION)
    precision = inverse(np.tensordot(shared, patterns, 1) + _LEVEL**2)
    for _ in range(_STEPS if len(rows.cell) else 0):
        evidence = Evidence(rows, response, categories)
        local = Categories(np.tensordot(own, patterns, 1), evidence)
        given, root = shared_belief(evidence, local, precision, leniency)
        quality, carried = local.follow @ given, root @ local.follow.mT
        variance = (local.root**2).sum(axis=1) + (carried**2).sum(axis=1)
        common, offsets = root[:, :pairs], given[pairs:-1]
        departures = np.concatenate([local.root, carried - common], axis=1).reshape(-1, pairs)

        shared = _resized(shared, _SHARED, patterns, precision, given[None, :pairs], common)
        own = _resized(own, _OWN, patterns, local.precision, quality - given[:pairs], departures)
        known = max(len(offsets) - 1 - (root[:, pairs:-1] ** 2).sum() / leniency, 0)
        leniency = _shrunk(offsets @ offsets, known, _LENIENCY**2, _EFFECTS_WEIGHT)
        response = _next_response(rows, response, quality, variance, offsets, models)
        precision = inverse(np.tensordot(shared, patterns, 1) + _LEVEL**2)

    usual = np.tensordot(own, patterns, 1)
    contrasts = np.eye(pairs) - patterns[0] / models
    # Twice the shared covariance is that of swapping the shared effects for unrelated ones.
    odd = usual + 2 * contrasts @ np.tensordot(shared, patterns, 1) @ contrasts
    return Fit(response, precision, usual, odd, leniency)


def bend(quality: NDArray[Any]) -> NDArray[Any]:
    """In units of `REACH` from the middle. Bent at the bottom too, one score of 1 would write a model off."""
    return np.minimum(quality, np.tanh(quality))


def unbend(height: Floats) -> Floats:
    return np.maximum(height, np.arctanh(height))


def _shrunk(total: Any, count: Any, assumed: Any, weight: float) -> Any:
    return (total + weight * assumed) / (count + weight)


def _with_unseen(variance: Floats, scores: float, mean: Floats) -> Floats:
    """The noise's standard deviation, had there been a few more scores as far from the mean as can be.

    Only many scores can show that a model which has been good so far does not fail now and then.
    """
    far_end = np.minimum(2 + abs(mean - MIDDLE), 4)
    return np.sqrt(_shrunk(variance * scores, scores, far_end**2, _UNSEEN))


def _first_guess(rows: Rows, categories: int, pairs: int) -> tuple[Floats, Floats]:
    """Each cell's quality and its variance, from averages drawn toward those of all categories."""
    count = np.bincount(rows.cell, minlength=categories * pairs).reshape(-1, pairs)
    total = np.bincount(rows.cell, rows.value - MIDDLE, count.size).reshape(-1, pairs)
    pooled = _shrunk(total.sum(axis=0), count.sum(axis=0), _shrunk(total.sum(), count.sum(), 0, 2), 2)
    return REACH * unbend(_shrunk(total, count, pooled, 4) / REACH), 1 / (count + 4)


def _tangent(quality: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
    """The bend's intercept and slope, and the room that the scale leaves for noise, over each cell's doubt."""
    bent = bend((quality.reshape(-1, 1) + np.sqrt(variance).reshape(-1, 1) * _NODES) / REACH)
    upper = np.maximum(bent, 0) ** 2
    slope = (1 - upper) @ _NODE_WEIGHTS
    room = np.maximum(1 - upper * (REACH / 2) ** 2, 0) @ _NODE_WEIGHTS
    return MIDDLE + REACH * bent @ _NODE_WEIGHTS - slope * quality.ravel(), slope, room + _LEAST_ROOM


def _resized(
    variances: Floats,
    assumed: tuple[float, ...],
    patterns: Floats,
    precision: Floats,
    effects: Floats,
    root: Floats,
) -> Floats:
    """MacKay's update: each kind of effect's sum of squares, over how many of them the scores pin down.

    `effects` are posterior means, one a row, and `root.T @ root` is the sum of their covariances.
    """
    pull, doubt = effects @ precision, root @ precision
    squares = variances**2 * np.tensordot(patterns, pull.T @ pull)
    known = variances * np.tensordot(patterns, len(effects) * precision - doubt.T @ doubt)
    return _shrunk(squares, known, np.square(assumed), _EFFECTS_WEIGHT)


def _next_response(
    rows: Rows, last: Response, quality: Floats, variance: Floats, offsets: Floats, models: int
) -> Response:
    cell = rows.cell
    fitted = last.intercept[cell] + last.slope[cell] * (quality.ravel()[cell] + offsets[rows.evaluator])
    residual = rows.value - fitted
    unspent = np.maximum(1 - variance.ravel() * (last.slope / last.noise) ** 2, 0.05)[cell]  # freedom
    intercept, slope, room = _tangent(quality, variance)

    pairs = quality.shape[1]
    squares = np.bincount(cell % pairs, residual**2 / room[cell], pairs)
    freedom = np.bincount(cell % pairs, unspent, pairs)
    common = squares.sum() / freedom.sum()
    seen = room * np.tile(_shrunk(squares, freedom, common, _COMMON_NOISE_WEIGHT), len(quality))
    noise = _with_unseen(seen, freedom.sum(), intercept + slope * quality.ravel())

    def between_outputs(values: Floats) -> float:
        """The sum of products over pairs of scores on one item and task, but on different outputs."""
        return (np.bincount(rows.group, values) ** 2).sum() - (np.bincount(rows.output, values) ** 2).sum()

    products, count = between_outputs(residual / noise[cell]), between_outputs(np.sqrt(unspent))
    correlation = _shrunk(products, count, _CORRELATION, _CORRELATION_WEIGHT)
    # Where two models differ, one is often right and the other wrong. Below -1 / (models - 1) is impossible.
    least = -_MOST_OPPOSED / max(models - 1, 1)
    return Response(intercept, slope, noise, min(max(correlation, least), _MOST_ALIKE))
