"""Where the hypotheses would assign otherwise, and what one more score could settle there."""

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.verdict import Verdict

_FOCUS = 2  # on close calls, which a few more scores can turn
_URGENCY = 8
_LONG_SHOT = 0.042
_IDLE = 1e-9  # with nothing at stake, the least known cells are worth the most


class Disputes:
    """A hypothesis disputes a category along one direction: its own assignment less the current one.

    Only the spread of the hypotheses along such directions can change the decision. A score's worth is the
    preposterior variance reduction along each direction `d`, times its stake. With the posterior covariance
    `C`, that is `Σ stake · (dᵀC)[cell]² / (C[cell, cell] + noise²)`. `worth` is `[category, stratum, model]`.

    Once the hypotheses' regrets are within the tolerance, what is left is to rule out single rivals, which
    no hypothesis may back. The directions are then theirs, with most at stake where the bound is highest.
    """

    def __init__(self, verdict: Verdict) -> None:
        self._belief = belief = verdict.model.belief
        strata, tolerance = verdict.model.strata, verdict.setup.tolerance
        shape = strata.pool.shape
        closing = tolerance > 0 and verdict.against_best <= tolerance
        if closing:
            directions = verdict.tests.directions
        else:
            change = (verdict.rivals.view(np.int8) - verdict.assignment).swapaxes(0, 1)
            directions = change.reshape(*change.shape[:2], -1).astype(float, order="C")
        self._directions = strata.on_parts(directions)
        cross_covariance = self._directions @ belief.covariance
        variances = np.maximum(np.vecdot(cross_covariance, self._directions), 1e-12)
        if closing:
            urgency = (verdict.against_each / max(verdict.bound, 1e-12)) ** _URGENCY * directions.any(axis=2)
            self._stakes = urgency / max(urgency.sum(), 1e-12) / variances
        else:
            leads = (directions @ verdict.objective.reshape(len(directions), -1, 1))[..., 0]
            closeness = np.exp(-_FOCUS / 2 * leads**2 / variances)
            self._stakes = verdict.regrets.T / np.sqrt(variances) * closeness / len(verdict.regrets)

        cell_variance = belief.covariance.diagonal(axis1=1, axis2=2)
        informative = ~strata.unanimous.reshape(cell_variance.shape)
        long_shots = _long_shots(verdict, strata.variances((cell_variance * informative)[:, None]))
        self._cell_stakes = strata.on_parts(long_shots, power=2)[:, 0] * informative + _IDLE
        removed = (self._stakes[:, None] @ cross_covariance**2)[:, 0] + self._cell_stakes * cell_variance**2
        score_variance = cell_variance + belief.noise**2
        self.worth = (removed / score_variance).reshape(shape)  # of a score, to its own category
        self._gain = (cell_variance / score_variance).reshape(shape)

    def left_after(self, awaited: Ints) -> Floats:
        """The share of a score's worth that is left once so many others in its cell have come.

        The formula is right to first order in the Kalman gain, `variance / (variance + noise²)`.
        """
        return 1 / (1 + awaited * self._gain) ** 2

    def worth_matrix(self, category: int, weights: Floats) -> Floats:
        """`M[cell, cell]`: to all categories, measuring `a @ cells` in this one is worth `aᵀMa` over its variance.

        `M = Σ weight · stake · c cᵀ`, where `c` is a direction's, or a cell's, covariance with these cells.
        """
        between = self._belief.covariance_with(category)
        cross_covariance = (self._directions @ between).reshape(-1, between.shape[-1])
        between = between.reshape(-1, between.shape[-1])
        weights = weights[:, None] + _IDLE
        disputed = cross_covariance.T * (self._stakes * weights).ravel() @ cross_covariance
        return disputed + between.T * (self._cell_stakes * weights).ravel() @ between


def _long_shots(verdict: Verdict, cell_variance: Floats) -> Floats:
    """Stakes on cells that no hypothesis may back. Real scores have heavier tails than the model's, so a
    good model can be written off after a few bad outputs: these get it another look in time.
    """
    mean, assignment = verdict.objective, verdict.assignment
    to_beat = np.where(assignment, mean, 1 + verdict.setup.widest_loss).min(axis=2, keepdims=True)
    tasks = assignment.sum(axis=(1, 2), keepdims=True)
    # The stake is highest two deviations away. Nearer cells have hypotheses to back them.
    far = (mean - to_beat) ** 2 / (4 * cell_variance.reshape(mean.shape))
    return (_LONG_SHOT * ~assignment / tasks * far**2 / (1 + far) ** 4).reshape(cell_variance.shape)
