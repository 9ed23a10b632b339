"""An assignment, how much it may lose according to the score model, and whether that settles the study."""

from functools import cached_property

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.decision.assignment import best_assignments
from iwsd_core.methods.model.bound import RivalTests, bound_against_best
from iwsd_core.methods.model.score_model import ScoreModel
from iwsd_core.methods.setup import Setup

_BATCH_CELLS = 500  # in one batch of categories


class Verdict:
    """Computed on demand, so ask before the model sees more scores.

    Regrets are in points a task, of the setup's objective: the score less any penalty.
    """

    def __init__(self, model: ScoreModel, setup: Setup, assignment: Bools | None = None) -> None:
        self.model, self.setup = model, setup
        # Bonferroni's correction: with `each_category`, all the categories' bounds must hold together.
        self._risk = (1 - setup.confidence) / (len(setup.weights) if setup.each_category else 1)
        step = max(_BATCH_CELLS // setup.problems[0].allowed.size, 1)
        self._batches = [
            _Batch(model, setup, slice(start, start + step), assignment)
            for start in range(0, len(setup.problems), step)
        ]

    @cached_property
    def objective(self) -> Floats:
        """Each cell's, under the posterior mean."""
        return self.setup.objective(self.model.mean)

    @cached_property
    def assignment(self) -> Bools:
        """The given one, or the best under the posterior mean, as `[category, task, model]`."""
        return np.concatenate([batch.assignment for batch in self._batches])

    @cached_property
    def rivals(self) -> Bools:
        """Each hypothesis's own best assignment, as `[hypothesis, category, task, model]`."""
        return np.concatenate([batch.rivals_and_regrets[0] for batch in self._batches], axis=1)

    @cached_property
    def regrets(self) -> Floats:
        """The SPO loss `hypothesis · (rival − assignment)`, in points a task, as `[hypothesis, category]`."""
        return np.concatenate([batch.rivals_and_regrets[1] for batch in self._batches], axis=1)

    @cached_property
    def challengers(self) -> Bools:
        """The best assignments in which each model takes each task in turn, and then all that it may.

        No hypothesis may back a model after its first few scores, yet those cannot rule it out.
        The shape is `[challenger, category, task, model]`.
        """
        _, tasks, models = self.assignment.shape
        favoured = np.eye(tasks * models).reshape(-1, tasks, models)
        if tasks > 1:
            favoured = np.concatenate([favoured, favoured.reshape(tasks, models, tasks, models).sum(axis=0)])
        seats = self.assignment.sum(axis=(1, 2), keepdims=True)
        # With so large a bonus, a favoured cell is taken wherever the limits allow.
        means = self.objective + self.setup.widest_loss * seats * favoured[:, None]
        return best_assignments(self.setup.problems, means, exact=False)

    @property
    def bound(self) -> float:
        """On the weighted average of the categories' regrets or, with `each_category`, on the largest."""
        return max(self.against_best, float(self.against_each.max()))

    @cached_property
    def category_bounds(self) -> Floats:
        return np.maximum(self._against_best(self.regrets), self.tests.by_category.max(axis=1))

    @cached_property
    def against_best(self) -> float:
        """The bound against the best of all rivals, whichever that is. It is the quicker one to find."""
        regrets = self.regrets if self.setup.each_category else self.regrets @ self.setup.weights
        return float(self._against_best(regrets).max())

    @cached_property
    def against_each(self) -> Floats:
        """The bound against each rival of `tests`, as `[category, rival]`."""
        tests = self.tests
        return tests.by_category if self.setup.each_category else tests.of_average(self.setup.weights)

    @cached_property
    def tests(self) -> RivalTests:
        rivals = np.concatenate([self.challengers, self.rivals])
        return RivalTests(self.model, self.setup, self.assignment, rivals, self._risk)

    @property
    def expected_score(self) -> float:
        means = self.model.mean.mean(axis=(1, 2), where=self.assignment)
        return float(means @ self.setup.weights)

    @cached_property
    def unscored_contenders(self) -> Bools:
        """Cells that people must score before any verdict stands, and that have no score yet.

        They are the chosen models and their closest rival wherever there is a choice that matters, and one
        cell of each model with no score anywhere.
        """
        setup, chosen, counts = self.setup, self.assignment, self.model.counts
        categories, tasks, models = chosen.shape
        each = np.arange(tasks * models)
        challengers = self.challengers[: len(each)].reshape(len(each), categories, -1)
        possible = challengers[each, :, each].T.reshape(chosen.shape) & ~chosen
        totals = np.vecdot(challengers, self.objective.reshape(categories, -1)).T.reshape(chosen.shape)
        closest = np.arange(models) == np.where(possible, totals, -np.inf).argmax(axis=2)[..., None]
        matters = (setup.weights > 0) | setup.each_category
        contested = possible.any(axis=2, keepdims=True) & matters[:, None, None]
        needed = (chosen | closest) & contested
        if contested.any():
            for model in np.flatnonzero(~(needed | (counts > 0)).any(axis=(0, 1))):
                means = np.where(setup.pool.present[..., model], self.objective[..., model], -np.inf)
                needed[(*np.unravel_index(means.argmax(), means.shape), model)] = True
        return needed & setup.pool.present & (counts == 0)

    def settled(self, tolerance: float) -> bool:
        """Whether the bound is within the tolerance. An assumption alone settles nothing."""
        expected = 0.0
        for batch in self._batches[:-1]:  # a large study need not be solved whole to go on
            expected += batch.rivals_and_regrets[1].mean(axis=0) @ self.setup.weights[batch.categories]
            if expected > tolerance:
                return False
        within = self.against_best <= tolerance and self.bound <= tolerance
        return within and (self.model.scores > 0 or self.bound == 0)

    def _against_best(self, regrets: Floats) -> Floats:
        return np.minimum(bound_against_best(regrets, self._risk), self.setup.widest_loss)


class _Batch:
    """Some of the categories, solved together."""

    def __init__(self, model: ScoreModel, setup: Setup, categories: slice, assignment: Bools | None) -> None:
        self._model, self._setup, self.categories = model, setup, categories
        self._problems, self._given = setup.problems[categories], assignment

    @cached_property
    def assignment(self) -> Bools:
        if self._given is not None:
            return self._given[self.categories]
        means = self._setup.objective(self._model.mean)[self.categories]
        return best_assignments(self._problems, means, exact=False)

    @cached_property
    def rivals_and_regrets(self) -> tuple[Bools, Floats]:
        """As `[hypothesis, category, task, model]` and `[hypothesis, category]`."""
        hypotheses = self._setup.objective(self._model.hypotheses[:, self.categories], self.categories)
        rivals = best_assignments(self._problems, hypotheses, exact=False)
        gains = np.einsum("sktm,sktm->sk", rivals.view(np.int8) - self.assignment, hypotheses)
        beaten = np.nonzero(gains < 0)  # an inexact rival can be worse than the assignment
        rivals[beaten] = self.assignment[beaten[1]]
        return rivals, np.maximum(gains, 0) / self.assignment.sum(axis=(1, 2))
