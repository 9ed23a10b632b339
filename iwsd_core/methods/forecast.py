"""How many more scores a study is likely to need."""

import math

import numpy as np

from iwsd_core.methods.base import Method

# From replays: the scores needed to narrow the hypotheses grow as this power, and this much faster because
# new scores also open new disputes. The model's assumptions are worth a head start of scores a cell.
_POWER = 1.75
_SETBACKS = 1.4
_HEAD_START = 0.25
_LEAST_SCORES = 10  # before these, the bound is all assumption
_NARROWINGS = np.geomspace(0.01, 1, 40)


def scores_remaining(method: Method) -> tuple[int, int] | None:
    """Half and twice the likeliest number to reach the tolerance, or None when it cannot be said."""
    scores, setup = method.model.scores, method.setup
    if not setup.tolerance or scores < _LEAST_SCORES:
        return None
    if method.verdict.bound <= setup.tolerance:
        return 0, 0
    growth = _SETBACKS * (_narrowing(method) ** -_POWER - 1)
    wandering = math.sqrt(scores) / 2  # a bound just above its target does not go straight there
    likeliest = (scores + _HEAD_START * setup.pool.present.sum()) * growth + wandering
    return math.ceil(likeliest / 2), math.ceil(likeliest * 2)


def _narrowing(method: Method) -> float:
    """The share of their distance from the mean at which the hypotheses would be within the tolerance."""
    setup, verdict = method.setup, method.verdict
    change = verdict.assignment.view(np.int8) - verdict.rivals
    leads = (change * method.model.mean).sum(axis=(2, 3)) / verdict.assignment.sum(axis=(1, 2))
    # A method's own assignment may trail under the model. It is taken to catch up.
    leads = np.maximum(leads, 0)
    regrets = np.maximum(_NARROWINGS[:, None, None] * (verdict.regrets + leads) - leads, 0)
    bounds = np.quantile(regrets @ setup.weights, setup.confidence, axis=1)
    return float(np.interp(setup.tolerance * bounds[-1] / verdict.bound, bounds, _NARROWINGS))
