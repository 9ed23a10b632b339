"""Score everything evenly, then average."""

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.base import Method
from iwsd_core.methods.setup import Round


class Uniform(Method):
    kind = "even"

    def uncertainty(self) -> Floats:
        return self.verdict.regrets.mean(axis=0)

    def probabilities(self) -> Floats:
        return np.full(len(self.setup.weights), 1 / len(self.setup.weights))

    def _draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None:
        pool = self.setup.pool
        if not free.any():
            return None
        first = rng.choice(np.flatnonzero(free))
        outputs = np.flatnonzero(free & (pool.item == pool.item[first]) & (pool.task == pool.task[first]))
        return Round(number, self.kind, int(pool.category[first]), tuple(outputs.tolist()), 1 / pool.shape[0])
