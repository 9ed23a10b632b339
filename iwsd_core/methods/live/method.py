"""IWSD with hypotheses that learn: draw a category by directional uncertainty, then score its disputes."""

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.live.reading_time import seconds_by_cell
from iwsd_core.methods.model_based import ModelBased
from iwsd_core.methods.setup import Round, Setup

_SHARPNESS = 6  # of the draw of a category: at 1, in proportion to what a score is worth there
_LONGEST_ROUND = 40
_UNANIMOUS_SAMPLE = 0.25  # of the scores that such texts would get by their share
_LEAST_SAMPLE = 5  # of them, scored before a study may run out of outputs
_NO_BEARING = 1e-9  # ruled-out pairs and categories without weight come last


class Live(ModelBased):
    """It plans over the parts of the score model's strata, and calls them cells."""

    scores_all_models = False
    takes_hints = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._pool = self.model.strata.pool
        self._reading, self._judging = seconds_by_cell(self._pool)

    def probabilities(self) -> Floats:
        return self._chances(self._usefulness(self._pool.present, np.zeros_like(self.model.log.counts)))

    @property
    def needless(self) -> Bools:
        strata, counts = self.model.strata, self.model.log.counts
        if not (strata.split and self.setup.tolerance):
            return super().needless
        sampled = strata.unanimous & (counts >= _LEAST_SAMPLE) & ~self._short_of_sample(counts)
        return sampled.ravel()[self._pool.cell]

    def _draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None:
        free = free & self.model.strata.modelled & ~self.needless
        # Whether an output has a shared score must not decide whether it is chosen.
        due = self._outputs.due(free | self._sharing.waiting if self._sharing else free, free)
        open_cells = self._outputs.open_cells(free & due)
        if not open_cells.any():
            return None
        useful = self._usefulness(open_cells, self._outputs.awaited(~free & self.model.strata.modelled))
        if self._sharing:
            due = due & open_cells.ravel()[self._pool.cell]
        chances = self._chances(useful)
        category = int(rng.choice(len(chances), p=chances))
        outputs = self._plan(category, useful[category].ravel(), due)
        return Round(number, "live", category, outputs, float(chances[category]))

    def _usefulness(self, cells: Bools, awaited: Ints) -> Floats:
        if (owed := cells & self._owed(awaited)).any():
            return owed.astype(float)
        bearing = np.where(self._allowed & ~self.model.strata.unanimous, 1, _NO_BEARING)
        return cells * bearing * self._disputes.left_after(awaited)

    def _owed(self, awaited: Ints) -> Bools:
        """Cells that need a score though it would hardly change the decision."""
        taken, tolerance = self.model.log.counts + awaited, self.setup.tolerance
        if tolerance and self.verdict.settled(tolerance):
            return self._parts_of(self.missing) & (taken == 0)
        return self._short_of_sample(taken)

    def _short_of_sample(self, taken: Ints) -> Bools:
        """Texts on which all models agree decide nothing, but the means need a sample of them."""
        strata = self.model.strata
        if not strata.split:
            return strata.unanimous
        return strata.unanimous & (taken + 1 <= _UNANIMOUS_SAMPLE * strata.share_of_task(taken)[..., None])

    @property
    def _weights(self) -> Floats:
        """What each category's doubts count for."""
        setup = self.setup
        if not setup.each_category:
            return setup.weights
        behind = self.verdict.category_bounds > setup.tolerance
        return behind / max(behind.sum(), 1)

    def _chances(self, useful: Floats) -> Floats:
        """By category, in proportion to `(weight · its best score's worth) ** _SHARPNESS`."""
        worth = (self._disputes.worth * useful).max(axis=(1, 2)) * (self._weights + _NO_BEARING)
        chances = (worth / worth.max()) ** _SHARPNESS
        return chances / chances.sum()

    def _plan(self, category: int, useful: Floats, free: Bools) -> tuple[int, ...]:
        """The outputs to score on one item, which is chosen for the cell that is worth the most."""
        pool, belief = self._pool, self.model.belief
        worth_matrix = self._disputes.worth_matrix(category, self._weights)
        covariance, noise = belief.covariance[category], belief.noise[category]
        best = (useful * worth_matrix.diagonal() / (covariance.diagonal() + noise**2)).argmax()
        cell = category * len(useful) + int(best)
        outputs = self._outputs.beside(self._output_in(cell, free))
        outputs = outputs[self.model.strata.modelled[outputs]]

        pairs = pool.cell[outputs] % len(useful)
        worth_matrix, covariance = worth_matrix[pairs[:, None], pairs], covariance[pairs[:, None], pairs]
        correlation = np.where(pool.task[outputs, None] == pool.task[outputs], belief.correlation, 0)
        np.fill_diagonal(correlation, 1)
        noise_covariance = correlation * noise[pairs] * noise[pairs, None]
        # The item's earlier scores are in the belief already, but they also tell how easy this text is.
        # So they serve as control variates: each output is taken less its noise's regression on theirs.
        if (scored := self.model.log.scored[outputs]).any():
            contrast = np.eye(len(outputs))
            contrast[scored] -= np.linalg.solve(noise_covariance[scored][:, scored], noise_covariance[scored])
            worth_matrix, covariance, noise_covariance = (
                contrast.T @ x @ contrast for x in (worth_matrix, covariance, noise_covariance)
            )

        seconds, useful = self._judging[pool.cell[outputs]], useful[pairs] * free[outputs]
        chosen = _forward_selection(
            worth_matrix, covariance + noise_covariance, useful, seconds, self._reading[cell]
        )
        return tuple(outputs[chosen].tolist())

    def _output_in(self, cell: int, free: Bools) -> int:
        """A short source is worth coming back to, since scores on one text compare better. A long one is
        better read once, for as many outputs as possible.
        """
        options, log = self._outputs.in_cell(cell, free), self.model.log
        if self._reading[cell] > self._judging[cell]:
            return self._outputs.freshest(options, free)
        return int(options[log.scored_in_group[log.group[options]].argmax()])


def _forward_selection(
    worth_matrix: Floats, variance: Floats, useful: Floats, seconds: Floats, reading: float
) -> list[int]:
    """Greedy forward selection by worth per second, for as long as the round's own worth per second rises.

    Both matrices are `[output, output]`, and an output is worth `useful` times the ratio of their diagonals.
    After each choice the others are replaced by their residuals on it, which for `variance` is the Schur
    complement, so that nothing is counted twice.
    """
    chosen: list[int] = []
    gained, spent = 0.0, reading
    while useful.any() and len(chosen) < _LONGEST_ROUND:
        worth = useful * worth_matrix.diagonal() / np.maximum(variance.diagonal(), 1e-12)
        best = int(np.where(useful > 0, worth / seconds, -np.inf).argmax())
        if chosen and worth[best] / seconds[best] < gained / spent:
            break
        chosen.append(best)
        gained, spent, useful[best] = gained + worth[best], spent + seconds[best], 0
        regression = variance[best] / variance[best, best]
        variance = variance - regression[:, None] * variance[best]
        worth_matrix = worth_matrix - regression[:, None] * worth_matrix[best]
        worth_matrix -= worth_matrix[:, best, None] * regression
    return chosen
