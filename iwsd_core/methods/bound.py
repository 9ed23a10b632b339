"""The regret bound: an upper confidence sequence, which may be looked at after every score.

A posterior quantile is right for one look. A study looks after every score and stops at the first good one,
so each rival assignment is held to Wald's sequential probability ratio test instead. The bound is the
largest loss that this test cannot yet rule out. See docs/method.md.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.score_model import ScoreModel

# The hypotheses are read at this quantile, which they are enough to show. The test supplies the confidence.
QUANTILE = 0.9
NOBODY = -1  # the last direction is that of the assignment itself


def sequential_bound(lead: Floats, error: Floats, risk: float) -> Floats:
    """The largest loss not ruled out for a choice that leads by `lead`, with the standard error `error`.

    A loss `d` is ruled out once some lead of at most `d` explains the scores `1 / risk` times better.
    With `L = log(1 / risk)` that gives `L * error**2 / (2 * lead)` for a clear lead, and otherwise
    `sqrt(2 * L) * error - lead`. The two meet where the bound equals the lead.
    """
    meeting = np.sqrt(np.log(1 / risk) / 2) * error
    return np.where(lead > meeting, meeting**2 / np.maximum(lead, 1e-12), 2 * meeting - lead)


def upper_quantile(values: Floats) -> Floats:
    """Over the hypotheses, which lie along the first axis."""
    place = int(QUANTILE * len(values))
    return np.partition(values, place, axis=0)[place]


class Worst(NamedTuple):
    """Under each hypothesis, the largest loss not ruled out."""

    loss: Floats  # [hypothesis, category], or with one column for their average
    rival: Ints  # [hypothesis, category]: the number of the direction behind it

    @property
    def bounds(self) -> Floats:
        return upper_quantile(self.loss)


class RegretBound:
    """How much `assignment` may lose against any of the rivals, in points a task.

    `rivals` are the hypotheses' own best assignments and `challengers` any others, both as
    `[rival, category, task, model]`.
    """

    def __init__(
        self,
        model: ScoreModel,
        assignment: Bools,
        rivals: Bools,
        challengers: Bools,
        weights: Floats,
        risk: float,
    ) -> None:
        self._weights, self._risk = weights, risk
        categories = len(assignment)
        change = np.concatenate([rivals, challengers, assignment[None]]).view(np.int8) - assignment
        change = change.reshape(len(change), categories, -1).swapaxes(0, 1)
        self.directions = change / assignment.sum(axis=(1, 2))[:, None, None]  # [category, rival, cell]
        self._hypotheses = model.hypotheses.reshape(len(rivals), categories, -1)
        self._own, self._shared = model.errors_along(self.directions)

    @cached_property
    def by_category(self) -> Worst:
        """Against the hypothesis's own rival and the challengers."""
        count, hypotheses = len(self._hypotheses), self._hypotheses.swapaxes(0, 1)
        errors = np.sqrt(self._own + np.vecdot(self._shared, self._shared))
        own = self._bounds(np.vecdot(hypotheses, self.directions[:, :count]), errors[:, :count])
        others = self._bounds(hypotheses @ self.directions[:, count:].mT, errors[:, None, count:])
        worst = others.max(axis=2)
        rival = np.where(own > worst, np.arange(count), count + others.argmax(axis=2))
        return Worst(np.maximum(own, worst).T, rival.T)

    @cached_property
    def of_average(self) -> Worst:
        """Against each rival in all categories at once, and in any one alone.

        The errors of independent contests cancel in an average, so the test asks less of a large study.
        """
        weights, each = self._weights, np.arange(len(self._hypotheses))
        weighted = (self.directions * weights[:, None, None]).swapaxes(0, 1)
        gains = self._hypotheses.reshape(len(each), -1) @ weighted.reshape(len(weighted), -1).T
        shared = (weights @ self._shared.reshape(len(weights), -1)).reshape(len(weighted), -1)
        whole = self._bounds(gains, np.sqrt(weights**2 @ self._own + np.vecdot(shared, shared)))
        alone = self.by_category.loss * weights
        lone = np.arange(len(weights)) == alone.argmax(axis=1)[:, None]
        rival = np.where(
            (alone.max(axis=1) > whole.max(axis=1))[:, None],
            np.where(lone, self.by_category.rival, NOBODY),
            whole.argmax(axis=1)[:, None],
        )
        return Worst(np.maximum(whole.max(axis=1), alone.max(axis=1))[:, None], rival)

    def _bounds(self, gains: Floats, errors: Floats) -> Floats:
        """From a rival's gain under each hypothesis.

        At the quantile, a lone rival gains `z` errors more than on average, so taking those off leaves just
        the test. With many rivals, the quantile also pays for the chance that any one of them is better.
        """
        return sequential_bound(ndtri(QUANTILE) * errors - gains, errors, self._risk)
