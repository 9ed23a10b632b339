"""An assignment with what the scores say of it, in arrays alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.setup import Setup
from iwsd_core.study.views.estimates import Estimates, Interval

_NO_WEIGHT = 1e-9  # so that a model met only in such a category still has an average


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Arrays are [category, task, model]."""

    setup: Setup
    chosen: Bools
    rivals: Bools  # each hypothesis's own best assignment, along a first axis
    estimates: Estimates

    @property
    def counts(self) -> Ints:
        return self.estimates.counts

    @cached_property
    def seats(self) -> Ints:
        """By category and task: how many models it takes."""
        return self.chosen.sum(axis=2)

    @cached_property
    def task_weights(self) -> Floats:
        """By category and task: its share in an overall score."""
        return (self.setup.weights[:, None] + _NO_WEIGHT) * self.seats / self.seats.sum(axis=1, keepdims=True)

    @cached_property
    def forced(self) -> Bools:
        """By category and task: whether every model that may take the task has to."""
        problems = self.setup.problems
        return np.array([(it.allowed & (it.capacity > 0)).sum(axis=1) <= it.demand for it in problems])

    @property
    def open_choices(self) -> Bools:
        """The chosen cells where another model could have been."""
        return self.chosen & ~self.forced[..., None]

    def shares(self, cells: Bools) -> Floats:
        """Each cell's share in the overall score of an assignment."""
        return cells * (self.task_weights / np.maximum(cells.sum(axis=2), 1))[..., None]

    def score(self, cells: Bools) -> Interval:
        return self.estimates.average(self.shares(cells))
