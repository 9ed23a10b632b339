"""An assignment, and how much it may lose according to the score model."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.decision.assignment import Assignment, best_assignments
from iwsd_core.methods.score_model import ScoreModel

_PART_CELLS = 500  # judged at a time
_SURE_TAIL = 0.03  # the hypotheses are too few to show a rarer loss than this
_NEAR_TOP = 4.7
_HIDDEN_FLAW = 1.3  # points, over the scores a task


class Verdict:
    """Computed on demand, so ask before the model sees more scores. Regrets are in points a task."""

    def __init__(
        self,
        model: ScoreModel,
        problems: Sequence[Assignment],
        weights: Floats,
        confidence: float,
        assignment: Bools | None = None,
    ) -> None:
        self.model, self._problems, self._weights, self._confidence = model, problems, weights, confidence
        step = max(_PART_CELLS // problems[0].allowed.size, 1)
        self._parts = [
            _Part(model, problems, slice(start, start + step), assignment)
            for start in range(0, len(problems), step)
        ]

    @cached_property
    def assignment(self) -> Bools:
        """The given one, or the best under the model."""
        return np.concatenate([part.assignment for part in self._parts])

    @cached_property
    def rivals(self) -> Bools:
        """Each hypothesis's own best assignment."""
        return np.concatenate([part.judged[0] for part in self._parts], axis=1)

    @cached_property
    def regrets(self) -> Floats:
        """What the assignment loses, as `[hypothesis, category]`."""
        return np.concatenate([part.judged[1] for part in self._parts], axis=1)

    @cached_property
    def bound(self) -> float:
        return max(self._rising_bounds())

    @property
    def expected_score(self) -> float:
        means = self.model.mean.mean(axis=(1, 2), where=self.assignment)
        return float(means @ self._weights)

    def settled(self, tolerance: float) -> bool:
        """Whether the bound is within the tolerance. An assumption alone settles nothing."""
        within = all(bound <= tolerance for bound in self._rising_bounds())
        return within and (self.model.scores > 0 or self.bound == 0)

    def _rising_bounds(self) -> Iterator[float]:
        """The bound over ever more categories, so that a large study need not be solved whole to go on."""
        total: Floats | float = 0
        for part in self._parts:
            total = total + part.judged[1] @ self._weights[part.categories]
            yield _upper_quantile(np.sort(total), self._confidence)
        yield self._least_bound()

    def _least_bound(self) -> float:
        """Near the top of the scale, models differ by rare bad outputs, which a few scores do not show."""
        has_choice = np.array([problem.allowed.sum(axis=1) > problem.demand for problem in self._problems])
        near_top = (self.assignment & (self.model.mean > _NEAR_TOP))[has_choice].sum()
        return float(_HIDDEN_FLAW * near_top / max(self.model.scores, 1))


class _Part:
    """Some of the categories."""

    def __init__(
        self, model: ScoreModel, problems: Sequence[Assignment], categories: slice, assignment: Bools | None
    ) -> None:
        self._model, self._problems, self.categories = model, problems[categories], categories
        self._given = assignment

    @cached_property
    def assignment(self) -> Bools:
        if self._given is not None:
            return self._given[self.categories]
        return best_assignments(self._problems, self._model.mean[self.categories], exact=False)

    @cached_property
    def judged(self) -> tuple[Bools, Floats]:
        """The rivals and the regrets."""
        hypotheses = self._model.hypotheses[:, self.categories]
        rivals = best_assignments(self._problems, hypotheses, exact=False)
        gains = np.einsum("sktm,sktm->sk", rivals.view(np.int8) - self.assignment, hypotheses)
        beaten = np.nonzero(gains < 0)  # an inexact rival can be worse than the assignment
        rivals[beaten] = self.assignment[beaten[1]]
        return rivals, np.maximum(gains, 0) / self.assignment.sum(axis=(1, 2))


def _upper_quantile(ordered: Floats, confidence: float) -> float:
    """Past what the hypotheses can show, the tail is taken to fall off exponentially."""
    edge = int(min(confidence, 1 - _SURE_TAIL) * len(ordered))
    if 1 - confidence >= _SURE_TAIL:
        return float(ordered[edge])
    tail = ordered[-4 * (len(ordered) - edge) :]
    return float(ordered[edge] + (tail.mean() - tail[0]) * np.log(_SURE_TAIL / (1 - confidence)))
