"""Mean scores with their 95% intervals: of cells, of models, and of whole assignments."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.model.score_model import ScoreModel
from iwsd_core.study.scale import Scale

SPREADS = 1.96  # either side of the mean, for a 95% interval


class Interval(NamedTuple):
    """Three numbers, or three arrays of one shape."""

    value: Any
    low: Any
    high: Any

    @classmethod
    def around(cls, value: Any, spread: Any) -> "Interval":
        return cls(value, value - SPREADS * spread, value + SPREADS * spread)

    def at(self, *place: int) -> "Interval":
        return Interval(*(float(side[place]) for side in self))


class Averages(NamedTuple):
    """As `[group, model]`. The score is NaN where a model has no outputs in a group."""

    score: Interval
    counts: Ints


@dataclass(frozen=True, eq=False)
class Estimates:
    """It holds points of 1-5 as `[category, task, model]`, and answers on `scale`."""

    mean: Floats
    hypotheses: Floats  # along a first axis
    counts: Ints  # outputs scored
    present: Bools
    scale: Scale

    @classmethod
    def of(cls, model: ScoreModel, present: Bools, scale: Scale) -> "Estimates":
        return cls(model.mean.copy(), model.hypotheses, model.counts.copy(), present, scale)

    @cached_property
    def cells(self) -> Interval:
        return self._on_scale(np.where(self.present, self.mean, np.nan), self.hypotheses.std(axis=0))

    def average(self, shares: Floats) -> Interval:
        """Over cells, whose `shares` sum to 1."""
        return self._on_scale(*self._sum(shares))

    def difference(self, shares: Floats, others: Floats) -> Interval:
        """Between two such averages."""
        value, spread = self._sum(shares - others)
        return Interval.around(value * self.scale.step, spread * self.scale.step)

    def lead(self, place: tuple[int, int], model: int, other: int) -> Interval:
        """Of one model over another, in a category and task."""
        gaps = (self.hypotheses[:, *place, model] - self.hypotheses[:, *place, other]) * self.scale.step
        return Interval.around(gaps.mean(), gaps.std())

    def by_model(self, weights: Floats, group: Literal["category", "task"] | None = None) -> Averages:
        """Each model's average over the cells that it has, by `weights[category, task]`."""
        kept = {"category": "km", "task": "tm", None: "m"}[group]
        shares, models = weights[..., None] * self.present, self.mean.shape[2]

        def total(cells: np.ndarray) -> np.ndarray:
            return np.einsum(f"...ktm->...{kept}", cells).reshape(*cells.shape[:-3], -1, models)

        whole = np.where((sums := total(shares)) > 0, sums, np.nan)
        spread = np.einsum(f"sktm,ktm->s{kept}", self.hypotheses, shares).std(axis=0).reshape(whole.shape)
        return Averages(self._on_scale(total(shares * self.mean) / whole, spread / whole), total(self.counts))

    def _sum(self, shares: Floats) -> tuple[float, float]:
        return float((shares * self.mean).sum()), float(np.tensordot(self.hypotheses, shares, 3).std())

    def _on_scale(self, mean: Any, spread: Any) -> Interval:
        return Interval(*map(self.scale.from_points, Interval.around(mean, spread)))
