"""Today's practice: score every model on each text, evenly, then average."""

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.decision.assignment import best_assignments
from iwsd_core.methods.model.fit import MIDDLE
from iwsd_core.methods.model_based import ModelBased
from iwsd_core.methods.setup import Round


class Uniform(ModelBased):
    def means(self) -> Floats:
        """Plain averages. A cell with no score takes its task and model's average over the categories."""
        totals, counts = self.model.totals, self.model.counts
        pooled = np.where(counts.any(axis=0), totals.sum(axis=0) / np.maximum(counts.sum(axis=0), 1), MIDDLE)
        return np.where(counts > 0, totals / np.maximum(counts, 1), pooled)

    def probabilities(self) -> Floats:
        behind = self._furthest_behind(self.setup.pool.present, self.model.counts)
        return behind.sum(axis=1) / behind.sum()

    def _choice(self) -> Bools:
        return best_assignments(self.setup.problems, self.setup.objective(self.means()), exact=False)

    def _draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None:
        pool, unavailable = self.setup.pool, ~free
        free = free & self._outputs.due(free, free)
        open_cells = self._outputs.open_cells(free)
        if not open_cells.any():
            return None
        taken = self.model.counts + self._outputs.awaited(unavailable)
        behind = self._furthest_behind(open_cells, taken)
        category, task = rng.choice(np.argwhere(behind))
        model = np.where(open_cells, taken, np.inf)[category, task].argmin()
        cell = int(np.ravel_multi_index((category, task, model), pool.shape))
        outputs = self._outputs.beside(self._outputs.in_cell(cell, free)[0])
        outputs = outputs[free[outputs] & (pool.task[outputs] == task)]
        chance = behind[category].sum() / behind.sum()
        return Round(number, "even", int(category), tuple(outputs.tolist()), float(chance))

    def _furthest_behind(self, open_cells: Bools, taken: Ints) -> Bools:
        """Of each category's tasks that have an open cell, those with the fewest outputs taken a model."""
        texts = taken.sum(axis=2) / np.maximum(self.setup.pool.present.sum(axis=2), 1)
        available = open_cells.any(axis=2)
        return available & (texts == texts[available].min())
