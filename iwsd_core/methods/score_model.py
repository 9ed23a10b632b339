"""What the scores say about every cell's mean."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.setup import Pool, Score

MOST_CELLS = 20_000
HYPOTHESES = 128


class ScoreModel:
    def __init__(self, pool: Pool, seed: int) -> None:
        self.pool = pool
        self._given: dict[tuple[int, int], float] = {}
        self._normals = np.random.default_rng(seed).standard_normal((HYPOTHESES, *pool.shape))

    def observe(self, scores: Sequence[Score]) -> None:
        self._given.update({(score.output, score.evaluator): score.value for score in scores})

    @property
    def scores(self) -> int:
        return len(self._given)

    @property
    def counts(self) -> Ints:
        outputs = np.array(list({output for output, _ in self._given}), dtype=int)
        return np.bincount(self.pool.cell[outputs], minlength=self.pool.present.size).reshape(self.pool.shape)

    @property
    def mean(self) -> Floats:
        cells = self.pool.cell[np.array([output for output, _ in self._given], dtype=int)]
        size = self.pool.present.size
        sums = np.bincount(cells, list(self._given.values()), size)
        return ((sums + 3) / (np.bincount(cells, minlength=size) + 1)).reshape(self.pool.shape)

    @property
    def spread(self) -> Floats:
        return 1 / np.sqrt(self.counts + 1)

    @property
    def hypotheses(self) -> Floats:
        return self.mean + self.spread * self._normals

    def leniency(self, evaluator: int) -> float:
        return 0.0
