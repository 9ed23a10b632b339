"""Where the hypotheses would assign otherwise, and what one more score could settle there."""

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.verdict import Verdict

_IDLE = 1e-9  # with nothing in dispute, the least known cells are worth the most
ALPHA = 1
BETA = 1


class Disputes:
    """A hypothesis disputes a category along one direction: its own assignment less the current one.

    Only the spread of the hypotheses along such directions can change the decision. A score's worth is the
    share of that variance which it would remove, times the regret that the hypothesis sees.
    """

    def __init__(self, verdict: Verdict) -> None:
        self._belief = belief = verdict.model.belief
        categories, pairs = belief.mean.shape
        change = verdict.rivals.view(np.int8) - verdict.assignment
        directions = change.swapaxes(0, 1).reshape(categories, -1, pairs).astype(float)
        reach = directions @ belief.covariance
        variances = np.maximum(np.vecdot(reach, directions), 1e-12)
        self._directions, self._stakes = directions, verdict.regrets.T**ALPHA / variances**BETA / len(change)
        doubt, shape = belief.covariance.diagonal(axis1=1, axis2=2), verdict.assignment.shape
        removed = (self._stakes[:, None] @ reach**2)[:, 0] + _IDLE * doubt**2
        self.worth = (removed / (doubt + belief.noise**2)).reshape(shape)  # of a score, to its own category
        self._news = (doubt / (doubt + belief.noise**2)).reshape(shape)

    def left_after(self, awaited: Ints) -> Floats:
        """The share of a score's worth that is left once so many others in its cell have come."""
        return 1 / (1 + awaited * self._news) ** 2

    def leverage(self, category: int, weights: Floats) -> Floats:
        """`a @ leverage @ a / variance` is the worth, to all categories, of measuring `a @ cells` in this one."""
        reach = self._directions @ self._belief.covariance_with(category)
        reach *= np.sqrt(self._stakes * weights[:, None])[..., None]
        reach = reach.reshape(-1, reach.shape[-1])
        covariance = self._belief.covariance[category]
        return reach.T @ reach + _IDLE / len(weights) * covariance @ covariance
