"""The common patterns in which models wrote the very same output, which become strata."""

from typing import NamedTuple

import numpy as np

from iwsd_core.arrays import Bools, Ints
from iwsd_core.methods import tuning
from iwsd_core.methods.setup import Pool

# Strata enlarge the score model. Past these sizes, the rarer patterns get none.
_MOST_PAIRS, _MOST_CELLS = 200, 10_000


class Agreement(NamedTuple):
    pattern: Ints  # by output; -1 for none
    task: Ints  # by pattern
    representative: Ints  # as `[pattern, model]`: the first model that agrees with each


def agreement(pool: Pool, complete: Bools, touched: Bools) -> Agreement:
    """Only among texts that are `complete`, and not `touched` by a failure or an imported score.

    Texts with repeated samples are left out too, since their pattern may change from one sample to the next.
    """
    categories, tasks, models = pool.shape
    if pool.first_identical is None:
        return Agreement(np.full(len(pool.item), -1), np.empty(0, np.int64), np.empty((0, models), np.int64))
    group = pool.group
    first_model = np.full(len(group), models)
    np.minimum.at(first_model, pool.first_identical, pool.model)
    repeated = np.isin(pool.question, pool.question[pool.is_repeat])
    # Where many texts have gaps, those without would misstate how often the models agree.
    few_gaps = np.bincount(pool.task, ~complete) <= tuning.LEAST_SHARE * np.bincount(pool.task)
    eligible = complete & ~touched & ~repeated & few_gaps[pool.task]
    agreeing = np.flatnonzero((first_model[pool.first_identical] != pool.model) & eligible)
    groups, row = np.unique(group[agreeing], return_inverse=True)
    table = np.tile(np.append(np.arange(models), 0), (len(groups), 1))  # a pattern, then its task
    table[row, pool.model[agreeing]] = first_model[pool.first_identical[agreeing]]
    table[row, -1] = pool.task[agreeing]
    patterns, pattern, count = np.unique(table, axis=0, return_inverse=True, return_counts=True)

    task_of_group = np.zeros(group.max() + 1, dtype=np.int64)
    task_of_group[group] = pool.task
    share = count / np.bincount(task_of_group, minlength=tasks)[patterns[:, -1]]
    common = np.flatnonzero((share >= tuning.LEAST_SHARE) & (count >= tuning.LEAST_TEXTS))
    room = max(min(_MOST_PAIRS, _MOST_CELLS // categories) // models - tasks, 0)
    common = common[np.argsort(-share[common], kind="stable")][:room]

    number, of_group = np.full(len(patterns), -1), np.full(len(task_of_group), -1)
    number[common] = np.arange(len(common))
    of_group[groups] = number[pattern.ravel()]
    return Agreement(of_group[group], patterns[common, -1], patterns[common, :-1])
