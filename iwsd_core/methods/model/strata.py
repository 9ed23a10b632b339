"""Post-stratification of texts by which models wrote the very same output.

If two models agree on four texts in five, their difference there is exactly zero and only the fifth needs
reading. So each common pattern of agreement is a stratum, which the score model takes for a task of its own
in which the agreeing models are one. A cell's mean is the mean of its strata, each weighted by its share of
the cell's outputs. Texts with no agreement, or a rare pattern of it, make up the task's first stratum.
So do texts with repeated samples, whose pattern may change from one sample to the next.
"""

from dataclasses import replace

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.setup import Pool

_LEAST_SHARE, _LEAST_TEXTS = 0.1, 5  # of a task's texts, for a pattern to be a stratum
# Strata enlarge the score model. Past these sizes, the rarer patterns stay in the first stratum.
_MOST_PAIRS, _MOST_CELLS = 200, 10_000


class Strata:
    """A *part* is a cell of `self.pool`, whose tasks are the strata. Without agreement, parts are cells.

    Arrays are `[category, any, cell or part within the category]`.
    """

    def __init__(self, cells: Pool) -> None:
        categories, tasks, models = cells.shape
        stratum, self._task, representative = _stratify(cells)
        model: Ints = representative[stratum, cells.model]
        self.split = len(self._task) > tasks
        shape = (categories, len(self._task), models)
        self.pool = replace(cells, shape=shape, task=stratum, model=model) if self.split else cells
        self.merged: Bools = stratum >= tasks  # outputs in a stratum of agreement
        self.modelled: Bools = model == cells.model  # there, the first model's output stands for the others

        # `_part[stratum, model]` holds that model's outputs of the stratum, which belong to `_cell`.
        self._part = np.arange(shape[1])[:, None] * models + representative
        self._cell = self._task[:, None] * models + np.arange(models)
        wrote = np.zeros((shape[1] * models, models))
        wrote[self._part, np.arange(models)] = 1
        self.authors: Floats = wrote / np.maximum(wrote.sum(axis=1, keepdims=True), 1)  # `[part, model]`

        places = np.ravel_multi_index((cells.category, stratum, cells.model), shape)
        texts = np.bincount(places[~cells.is_repeat], minlength=np.prod(shape)).reshape(shape).astype(float)
        held = self.pool.present.sum(axis=2, keepdims=True)
        agreed = (held == 1) & ((texts > 0) == cells.present[:, self._task]).all(axis=2, keepdims=True)
        agreed[:, :tasks] = False
        self.unanimous: Bools = agreed & self.pool.present  # parts that tell no models apart
        texts[:, :tasks] += 1  # however often models agreed so far, the next text may part them
        self._same_task = self._task[:, None] == self._task
        self._texts = self._same_task @ texts
        self._shares = texts / self._texts
        if self.split:
            self._weights = np.zeros((categories, tasks * models, shape[1] * models))
            self._weights[:, self._cell, self._part] = self._shares

    def means(self, parts: Floats) -> Floats:
        """The post-stratified estimate: a cell's mean is `Σ share · part's mean`."""
        return parts @ self._weights.mT if self.split else parts

    def sums(self, parts: np.ndarray) -> np.ndarray:
        """Each cell's total over its parts, such as that of their counts."""
        return parts @ (self._weights > 0).mT if self.split else parts

    def variances(self, parts: Floats) -> Floats:
        """The cells' variances, were their parts independent."""
        return parts @ self._weights.mT**2 if self.split else parts

    def on_parts(self, weights: Floats, power: int = 1) -> Floats:
        """Weights on cells' means as weights on parts' means; with a power of 2, the same for variances."""
        return weights @ self._weights**power if self.split else weights

    def share_error(self, parts: Floats) -> Floats:
        """A factor, `[category, stratum, cell]`, of the covariance that comes from sampling the shares.

        `parts[category, part]` are means. This is the between-strata term of double sampling: a cell's
        variance gains `Σ share · (part's mean − cell's mean)² / texts`.
        """
        cells = self.means(parts[:, None])[:, 0]
        factor = np.zeros((len(cells), len(self._task) * self.split, cells.shape[1]))
        if self.split:
            deviations = (parts[:, self._part] - cells[:, self._cell]) * np.sqrt(self._shares / self._texts)
            factor[:, np.arange(len(self._task))[:, None], self._cell] = deviations
        return factor

    def share_of_task(self, counts: Ints) -> Floats:
        """How many of its task's `counts`, as `[category, stratum, model]`, would fall to each stratum."""
        return counts.sum(axis=2) @ self._same_task * self._shares.max(axis=2)


def _stratify(pool: Pool) -> tuple[Ints, Ints, Ints]:
    """Each output's stratum; each stratum's task; and in each, the first model that agrees with each model."""
    categories, tasks, models = pool.shape
    alone = np.tile(np.arange(models), (tasks, 1))
    if pool.first_identical is None:
        return pool.task, np.arange(tasks), alone
    group = pool.group
    first_model = np.full(len(group), models)
    np.minimum.at(first_model, pool.first_identical, pool.model)
    repeated = np.isin(group, np.append(group[pool.is_repeat], group[pool.original[pool.is_repeat]]))
    agreeing = np.flatnonzero((first_model[pool.first_identical] != pool.model) & ~repeated)
    groups, row = np.unique(group[agreeing], return_inverse=True)
    table = np.tile(np.append(np.arange(models), 0), (len(groups), 1))  # a pattern, then its task
    table[row, pool.model[agreeing]] = first_model[pool.first_identical[agreeing]]
    table[row, -1] = pool.task[agreeing]
    patterns, pattern, count = np.unique(table, axis=0, return_inverse=True, return_counts=True)

    task_of_group = np.zeros(group.max() + 1, dtype=np.int64)
    task_of_group[group] = pool.task
    share = count / np.bincount(task_of_group, minlength=tasks)[patterns[:, -1]]
    common = np.flatnonzero((share >= _LEAST_SHARE) & (count >= _LEAST_TEXTS))
    room = max(min(_MOST_PAIRS, _MOST_CELLS // categories) // models - tasks, 0)
    common = common[np.argsort(-share[common], kind="stable")][:room]

    stratum_of_pattern = patterns[:, -1].copy()
    stratum_of_pattern[common] = tasks + np.arange(len(common))
    task_of_group[groups] = stratum_of_pattern[pattern.ravel()]
    task = np.concatenate([np.arange(tasks), patterns[common, -1]])
    return task_of_group[group], task, np.concatenate([alone, patterns[common, :-1]])
