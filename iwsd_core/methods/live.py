"""IWSD with hypotheses that learn: draw a category by directional uncertainty, then score its disputes."""

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.effort import output_seconds, source_seconds
from iwsd_core.methods.learning import Learning
from iwsd_core.methods.setup import Round

_SHARPNESS = 6  # of the draw of a category: at 1, in proportion to what a score is worth there
_LONGEST_ROUND = 40
_NO_BEARING = 1e-9  # ruled-out pairs and categories without weight come last


class Live(Learning):
    def probabilities(self) -> Floats:
        return self._chances(self._usefulness(self.setup.pool.present))

    def _draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None:
        open_cells = self._stock.open_cells(free)
        if not open_cells.any():
            return None
        useful = self._usefulness(open_cells) * self._disputes.left_after(self._stock.awaited(~free))
        chances = self._chances(useful)
        category = int(rng.choice(len(chances), p=chances))
        outputs = self._plan(category, useful[category].ravel(), free)
        return Round(number, "live", category, outputs, float(chances[category]))

    def _usefulness(self, cells: Bools) -> Floats:
        return np.where(cells, np.where(self._allowed, 1, _NO_BEARING), 0)

    def _chances(self, useful: Floats) -> Floats:
        worth = (self._disputes.worth * useful).max(axis=(1, 2)) * (self.setup.weights + _NO_BEARING)
        chances = (worth / worth.max()) ** _SHARPNESS
        return chances / chances.sum()

    def _plan(self, category: int, useful: Floats, free: Bools) -> tuple[int, ...]:
        """Outputs of one item, added greedily by their worth a second, the reading of the source included."""
        pool, belief = self.setup.pool, self.model.belief
        leverage = self._disputes.leverage(category, self.setup.weights)
        covariance, noise = belief.covariance[category], belief.noise[category]
        first = (useful * leverage.diagonal() / (covariance.diagonal() + noise**2)).argmax()
        outputs = self._outputs_beside(category * len(useful) + int(first), free)
        cells = pool.cell[outputs] % len(useful)
        among = cells[:, None], cells
        leverage, covariance, noise, useful = leverage[among], covariance[among], noise[cells], useful[cells]
        alike = np.where(pool.task[outputs, None] == pool.task[outputs], belief.correlation, 0)
        np.fill_diagonal(alike, 1)
        errors = alike * noise * noise[:, None]

        # The item's earlier scores are in the belief already, but they also tell how easy this text is.
        if (scored := self.model.log.scored[outputs]).any():
            contrast = np.eye(len(outputs))
            contrast[scored] -= np.linalg.solve(errors[scored][:, scored], errors[scored])
            leverage, covariance, errors = (contrast.T @ x @ contrast for x in (leverage, covariance, errors))

        variance, seconds = covariance + errors, output_seconds(pool, outputs)
        useful = useful * free[outputs]
        chosen: list[int] = []
        gained, spent = 0.0, source_seconds(pool, outputs).max()
        while useful.any() and len(chosen) < _LONGEST_ROUND:
            worth = useful * leverage.diagonal() / np.maximum(variance.diagonal(), 1e-12)
            best = np.where(useful > 0, worth / seconds, -np.inf).argmax()
            if chosen and worth[best] / seconds[best] < gained / spent:
                break
            chosen.append(int(outputs[best]))
            gained, spent, useful[best] = gained + worth[best], spent + seconds[best], 0
            overlap = variance[best] / variance[best, best]
            variance = variance - overlap[:, None] * variance[best]
            leverage = leverage - overlap[:, None] * leverage[best]
            leverage -= leverage[:, best, None] * overlap
        return tuple(chosen)

    def _outputs_beside(self, cell: int, free: Bools) -> Ints:
        """All outputs of an item on which the cell is free. How the item was scored plays no part.

        A short source is worth coming back to, since scores on one text compare better. A long one is
        better read once, for as many outputs as possible.
        """
        pool, log = self.setup.pool, self.model.log
        options = self._stock.in_cell(cell, free)
        most_paired = options[log.scored_in_group[log.group[options]].argmax()]
        is_long = source_seconds(pool, most_paired) > output_seconds(pool, most_paired)
        return self._stock.beside(self._stock.freshest(options, free) if is_long else most_paired)
