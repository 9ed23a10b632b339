"""The decision and its evidence at one moment, as the Decision page and the report draw it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.base import HypothesisList
from iwsd_core.study.scale import Scale
from iwsd_core.study.views.borrowing import bases, key_to


class History(NamedTuple):
    scores: list[int]
    bound: Floats
    category_bounds: Floats  # [point, category]
    uncertainty: Floats  # [point, category]
    scored: Bools  # [point, category]: whether it had any score


@dataclass(frozen=True)
class Grid:
    """An assignment and the evidence for it. Arrays are [category, task, model]."""

    categories: list[str]
    tasks: list[str]
    models: list[str]
    chosen: Bools
    sureness: Floats
    counts: Ints  # outputs scored
    forced: Bools  # [category, task]: the outputs and limits leave no choice

    @property
    def open_choices(self) -> Bools:
        """The chosen cells where another model could have been."""
        return self.chosen & ~self.forced[..., None]

    @property
    def key(self) -> str:
        """What the words in cells without scores mean."""
        return key_to(bases(self.counts, self.open_choices))


@dataclass(frozen=True)
class DecisionView:
    """Numbers are in points of 1-5. Cell arrays are [category, task, model]."""

    title: str
    simulated: bool
    state: str
    scores: int
    outputs: int
    scored: int  # outputs
    shared: int  # of those, the ones with only the score of an identical output
    scale: Scale
    tolerance: float
    confidence: float
    bound: float | None
    each_category: bool
    outlook: str  # what finishing will take, in words
    wanted: list[int]  # more texts, by category
    categories: list[str]
    tasks: list[str]
    models: list[str]
    limits: list[str]  # in words
    evaluators: int  # who have given scores
    present: Bools
    assignment: Bools
    rivals: Bools  # [hypothesis, category, task, model]: each one's own best assignment
    forced: Bools  # [category, task]: the outputs and limits leave no choice
    missing: Bools  # cells that people must score before the study can be done
    category_bounds: Floats
    weights: Floats
    mean: Floats
    spread: Floats
    counts: Ints
    uncertainty: Floats
    probabilities: Floats
    uncovered: list[str]  # work that nobody on the team may do
    replay: Callable[[], History]
    hypothesis_list: HypothesisList | None

    @cached_property
    def history(self) -> History:
        """Worked out only when it is drawn."""
        return self.replay()

    @cached_property
    def sureness(self) -> Floats:
        """Per cell, the share of hypotheses that would choose it."""
        return self.rivals.mean(axis=0)

    @property
    def grid(self) -> Grid:
        names = self.categories, self.tasks, self.models
        return Grid(*names, self.assignment, self.sureness, self.counts, self.forced)

    @property
    def scores_title(self) -> str:
        return "simulated scores" if self.simulated else "scores"

    def contenders(self, category: int) -> list[tuple[Bools, float]]:
        """The other assignments still in play here with their shares of the hypotheses, likeliest first."""
        tables = self.rivals[:, category]
        found: dict[bytes, list[Bools]] = {}
        for table in tables[(tables != self.assignment[category]).any(axis=(1, 2))]:
            found.setdefault(table.tobytes(), []).append(table)
        return [(same[0], len(same) / len(tables)) for same in sorted(found.values(), key=len, reverse=True)]

    def changes(self, category: int, other: Bools) -> list[str]:
        """How another assignment differs from the current one, a task at a time."""
        return [
            f"{self.tasks[t]} goes to " * (len(self.tasks) > 1)
            + " and ".join(self.models[m] for m in np.flatnonzero(other[t]))
            for t in np.flatnonzero((other != self.assignment[category]).any(axis=1))
        ]
