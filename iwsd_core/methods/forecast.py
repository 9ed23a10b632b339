"""How many more scores a study is likely to need."""

import math

from iwsd_core.methods.base import Method

# From replays: the scores needed grow as this power of the bound's fall, and the model's assumptions are
# worth this many scores a cell.
_POWER = 1.2
_HEAD_START = 0.25
_LEAST_SCORES = 10  # before these, the bound is all assumption


def scores_remaining(method: Method) -> tuple[int, int] | None:
    """Half and twice the likeliest number to reach the tolerance, or None when it cannot be said."""
    scores, setup = method.model.scores, method.setup
    if not setup.tolerance or scores < _LEAST_SCORES:
        return None
    if method.verdict.bound <= setup.tolerance:
        return 0, 0
    growth = (method.verdict.bound / setup.tolerance) ** _POWER - 1
    wandering = math.sqrt(scores) / 2  # a bound just above its target does not go straight there
    likeliest = (scores + _HEAD_START * setup.pool.present.sum()) * growth + wandering
    return math.ceil(likeliest / 2), math.ceil(likeliest * 2)
