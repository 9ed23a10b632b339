"""The regret bound: an upper confidence sequence, which may be looked at after every score.

A posterior quantile is right for one look. A study looks after every score and stops at the first good one,
so each rival assignment is held to Wald's sequential probability ratio test instead. The bound is the
largest loss that this test cannot yet rule out. See docs/method.md.
"""

from functools import cached_property

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.model.score_model import ScoreModel
from iwsd_core.methods.setup import Setup


def sequential_bound(lead: Floats, error: Floats, risk: Floats | float) -> Floats:
    """The largest loss not ruled out for a choice that leads by `lead`, with the standard error `error`.

    A loss `d` is ruled out once some lead of at most `d` explains the scores `1 / risk` times better.
    With `L = log(1 / risk)` that gives `L * error**2 / (2 * lead)` for a clear lead, and otherwise
    `sqrt(2 * L) * error - lead`. The two meet where the bound equals the lead.
    """
    meeting = np.sqrt(np.log(1 / risk) / 2) * error
    return np.where(lead > meeting, meeting**2 / np.maximum(lead, 1e-12), 2 * meeting - lead)


def likelihood_ratio(lead: Floats, error: Floats, loss: Floats) -> Floats:
    """The inverse of `sequential_bound`: the least risk at which this loss is ruled out."""
    surprise = (np.maximum(lead + loss, 0) ** 2 - np.maximum(lead - loss, 0) ** 2) / 2
    return np.exp(-surprise / np.maximum(error, 1e-12) ** 2) * (error > 0)


def bound_against_best(regrets: Floats, risk: float) -> Floats:
    """Against whichever rival is the best, from the regret under each hypothesis along the first axis.

    The best of many rivals is likely to be better than it looks, which no single rival's test shows.
    """
    return sequential_bound(-regrets.mean(axis=0), regrets.std(axis=0), risk)


class RivalTests:
    """The bound against each of `rivals[rival, category, task, model]`, in points a task.

    Each is a sequential probability ratio test of one contrast, with Bonferroni's correction.
    The first rivals must be those that give each task to each model in turn.
    """

    def __init__(
        self, model: ScoreModel, setup: Setup, assignment: Bools, rivals: Bools, risk: float
    ) -> None:
        categories, self._tasks, self._models = assignment.shape
        self._risk, self._widest = risk, setup.widest_loss
        change = (rivals.view(np.int8) - assignment).reshape(len(rivals), categories, -1).swapaxes(0, 1)
        self.directions = change / assignment.sum(axis=(1, 2))[:, None, None]  # [category, rival, cell]
        self._leads = -np.vecdot(self.directions, setup.objective(model.mean).reshape(categories, 1, -1))
        self._own, self._shared = model.errors_along(self.directions)
        self._errors = np.sqrt(self._own + np.vecdot(self._shared, self._shared))

    @cached_property
    def by_category(self) -> Floats:
        """As `[category, rival]`."""
        return np.minimum(self._bounds(self._leads, self._errors, axis=1), self._widest)

    def of_average(self, weights: Floats) -> Floats:
        """The same for the weighted average, were the rival taken in that category alone or in all at once.

        The errors of independent contests cancel in an average, so the test asks less of a large study.
        Its variance is `Σ weight² · own + ‖Σ weight · shared‖²`. The result is `[category, rival]`.
        """
        shared = (weights @ self._shared.reshape(len(weights), -1)).reshape(self._shared.shape[1:])
        errors = np.sqrt(weights**2 @ self._own + np.vecdot(shared, shared))
        together = self._bounds((weights @ self._leads)[None], errors[None], axis=1)
        column = weights[:, None]
        alone = self._bounds(column * self._leads, column * self._errors, axis=None)
        return np.maximum(np.minimum(together, self._widest), np.minimum(alone, column * self._widest))

    def _bounds(self, leads: Floats, errors: Floats, axis: int | None) -> Floats:
        """From and to `[category, rival]`. A contest is one task in one category; those along `axis` share the risk.

        Any of them may be the one that is wrong. Each counts by its likelihood ratio at the largest of their
        separate bounds: in full if it sets that bound, and hardly at all if it rules that out with ease.
        """
        risks = self._risk / _close_rivals(self._by_pair(leads), self._by_pair(errors), self._risk)[:, None]
        largest = sequential_bound(leads, errors, risks).max(axis=axis, keepdims=True)
        ratios = likelihood_ratio(leads, errors, largest) / risks
        contests = np.maximum(self._by_pair(ratios).max(axis=2).sum(axis=axis, keepdims=True), 1)
        return sequential_bound(leads, errors, risks / contests)

    def _by_pair(self, values: Floats) -> Floats:
        """Those of the first rivals, as `[category, task, model]`."""
        return values[:, : self._tasks * self._models].reshape(-1, self._tasks, self._models)


def _close_rivals(leads: Floats, errors: Floats, risk: float) -> Floats:
    """The effective number of rivals on each category's most crowded task, for Bonferroni's correction.

    The leader of a crowded field is partly the luckiest. A rival counts in full while the scores allow that
    it ties with the leader, and then fades with the likelihood of a tie. The closest one always counts.
    From `[category, task, model]`, with `z = lead / error`, it counts `min(exp(−z² / 2) / risk, 1)`.
    """
    likelihood = np.exp(-((np.maximum(leads, 0) / np.maximum(errors, 1e-12)) ** 2) / 2)
    close = np.minimum(likelihood / risk, 1) * (errors > 0)
    return 1 + (close.sum(axis=2) - close.max(axis=2)).max(axis=1)
