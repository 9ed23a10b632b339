"""An assignment, and how much it may lose according to the score model."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.decision.assignment import Assignment, best_assignments
from iwsd_core.methods.score_model import ScoreModel


class Verdict:
    """Computed on demand, so ask before the model sees more scores."""

    def __init__(
        self,
        model: ScoreModel,
        problems: Sequence[Assignment],
        weights: Floats,
        confidence: float,
        assignment: Bools | None = None,
    ) -> None:
        self._model, self._problems, self._weights = model, problems, weights
        self._confidence, self._given = confidence, assignment
        self._tasks = np.array([max(problem.demand.sum(), 1) for problem in problems])

    @cached_property
    def assignment(self) -> Bools:
        return best_assignments(self._problems, self._model.mean) if self._given is None else self._given

    @cached_property
    def rivals(self) -> Bools:
        return best_assignments(self._problems, self._model.hypotheses)

    @cached_property
    def regrets(self) -> Floats:
        change = self.rivals * 1.0 - self.assignment
        return np.maximum((change * self._model.hypotheses).sum(axis=(2, 3)), 0) / self._tasks

    @cached_property
    def bound(self) -> float:
        return float(np.quantile(self.regrets @ self._weights, self._confidence))

    @property
    def expected_score(self) -> float:
        return float((self._model.mean * self.assignment).sum(axis=(1, 2)) / self._tasks @ self._weights)

    def settled(self, tolerance: float) -> bool:
        return self.bound <= tolerance
