"""Judges' values and features of the texts, as covariates whose slopes people's scores decide.

Each hint is split in three, and each part has a slope of its own:

1. an output's departure from its cell and its text. That is a control variate, which lowers the noise;
2. the level of its task and model, averaged over the categories;
3. what its cell's level has beyond that.

The levels move a cell's prior mean. The model's other effects stay, so a hint never removes the doubt about a
cell that people have hardly scored.
"""

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods import tuning
from iwsd_core.methods.setup import Hint, Pool


class Hints:
    """Of a pool's cells. `levels` is `[category, pair, slope]`, and a hint's three slopes are adjacent."""

    def __init__(self, pool: Pool) -> None:
        self._cell = pool.cell
        found = [(hint.kind, part) for hint in pool.hints if (part := _parts(pool, hint))]
        kinds, parts = [kind for kind, _ in found], [part for _, part in found]
        self.count = len(parts)
        self._within = np.zeros((len(pool.cell), self.count))
        levels = np.zeros((*pool.shape, self.count, 3))
        for hint, (within, level) in enumerate(parts):
            common = (level * pool.present).sum(axis=0) / np.maximum(pool.present.sum(axis=0), 1)
            self._within[:, hint] = within
            levels[..., hint, 1], levels[..., hint, 2] = common, (level - common) * pool.present
        self.levels = levels.reshape(pool.shape[0], pool.present[0].size, 3 * self.count)

        # Hints of one kind tend to say the same, so they share what is expected of one.
        priors = np.reshape([tuning.HINT_PRIORS[kind] for kind in kinds], (-1, 2, 3))
        peers = np.array([kinds.count(kind) for kind in kinds])[:, None]
        self.prior_mean, spread = (priors[:, 0] / peers).ravel(), (priors[:, 1] / np.sqrt(peers)).ravel()
        self.judges_mean = self.prior_mean * np.repeat([kind == "judge" for kind in kinds], 3)
        alike = np.kron(np.eye(self.count), tuning.SLOPES_ALIKE + (1 - tuning.SLOPES_ALIKE) * np.eye(3))
        self.prior_precision = np.linalg.inv(alike * np.outer(spread, spread))
        self._level_covariance = _covariance_of_means(pool, self._within)

    def of(self, outputs: Ints) -> Floats:
        """What each slope is multiplied by, as `[output, slope]`."""
        columns = self.levels[np.divmod(self._cell[outputs], self.levels.shape[1])]
        columns[:, ::3] = self._within[outputs]
        return columns

    def sampling_variance(self, slopes: Floats) -> Floats:
        """As `[category, pair]`. The pool's texts are only a sample, so a control variate's mean has an error.

        No score lowers it: once every output is scored, the estimate is as sure as the plain average.
        """
        return (self._level_covariance @ slopes[::3] @ slopes[::3]).reshape(self.levels.shape[:2])


def _parts(pool: Pool, hint: Hint) -> tuple[Floats, Floats] | None:
    """The outputs' departures and the cells' levels, in the hint's own spread. None if it tells no models apart."""
    of_samples = np.where(pool.has_no_text, np.nan, hint.values)
    values = np.where(pool.is_repeat, np.nan, _means(pool.original, of_samples, len(of_samples)))
    known = np.isfinite(values)
    if not known.any():
        return None
    values /= np.abs(values[known]).max() or 1
    means = _means(pool.cell, values, pool.present.size)
    within = values - means[pool.cell]
    within -= _means(pool.group, within)[pool.group]
    contest = np.arange(len(means)) // pool.shape[2]
    level = np.nan_to_num(means - _means(contest, means)[contest])
    spread = np.sqrt(np.mean(within[known] ** 2 + level[pool.cell[known]] ** 2))
    spread = max(spread, np.abs(level).max() / tuning.FURTHEST_LEVEL)
    if spread < 1e-9:
        return None
    within = np.clip(within / spread, -tuning.FURTHEST_HINT, tuning.FURTHEST_HINT)
    within -= _means(pool.cell, within)[pool.cell]
    return np.nan_to_num(within), level.reshape(pool.shape) / spread * hint.ranks_models


def _means(labels: Ints, values: Floats, size: int = 0) -> Floats:
    """By label, without the gaps; NaN where there are only gaps."""
    known = np.isfinite(values)
    counts = np.bincount(labels, known, size)
    return np.bincount(labels, np.where(known, values, 0), size) / np.where(counts > 0, counts, np.nan)


def _covariance_of_means(pool: Pool, within: Floats) -> Floats:
    """As `[cell, hint, hint]`. Departures from a text sum to zero over its `m` models, so the difference of two
    varies as it would between independent cells with `m / (m − 1)` times their variance.
    """
    size, count = pool.present.size, within.shape[1]
    sums = np.zeros((size, count, count))
    for one, other in np.ndindex(count, count):
        sums[:, one, other] = np.bincount(pool.cell, within[:, one] * within[:, other], size)
    texts = np.bincount(pool.cell, ~pool.is_repeat, size)
    models = np.repeat(pool.present.sum(axis=2), pool.shape[2])
    return sums * (models / np.maximum((models - 1) * texts * (texts - 1), 1))[:, None, None]
