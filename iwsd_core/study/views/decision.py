"""A study at one moment, as the charts need it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.charts.assignment import Grid

Points = TypeVar("Points", float, Floats)


class History(NamedTuple):
    scores: list[int]
    bound: Floats
    category_bounds: Floats  # [point, category]
    uncertainty: Floats  # [point, category]
    scored: Bools  # [point, category]: whether it had any score


@dataclass(frozen=True)
class FixedList:
    """The hypotheses of one of the paper's methods."""

    in_pilot: bool
    names: list[str] = field(default_factory=list)
    losses: list[float] = field(default_factory=list)
    cutoff: float | None = None
    fell_at: list[int | None] = field(default_factory=list)
    labels: int = 0


@dataclass(frozen=True)
class Snapshot:
    """Numbers are in points of 1-5. Cell arrays are [category, task, model]."""

    title: str
    simulated: bool
    state: str
    scores: int
    outputs: int
    scored: int  # outputs
    shared: int  # of those, the ones with only the score of an identical output
    scale: tuple[float, float]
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
    fixed_list: FixedList | None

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

    @property
    def step(self) -> float:
        return (self.scale[1] - self.scale[0]) / 4

    def on_scale(self, mean: Points) -> Points:
        return self.scale[0] + (np.clip(mean, 1, 5) - 1) * self.step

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
