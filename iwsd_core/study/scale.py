"""The scale that people score on, and its relation to the points of 1-5 that methods work in."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from iwsd_core.errors import StudyError


class Scale(NamedTuple):
    low: float
    high: float

    @property
    def step(self) -> float:
        """One point, on this scale. A difference in points, such as a bound, is that many steps."""
        return (self.high - self.low) / 4

    @property
    def levels(self) -> list[float]:
        """The scores of the five keys."""
        return [self.low + key * self.step for key in range(5)]

    def holds(self, score: float) -> bool:
        return self.low <= score <= self.high

    def to_points(self, score: Any) -> Any:
        """Of a number or an array."""
        return 1 + (score - self.low) / self.step

    def from_points(self, points: Any) -> Any:
        """Of a number or an array. What lies past 1 or 5 is put at that end."""
        return self.low + (np.clip(points, 1, 5) - 1) * self.step

    def checked(self, score: object) -> float:
        remedy = f"Give a number from {self.low:g} to {self.high:g}."
        if isinstance(score, bool) or not isinstance(score, Real):
            raise StudyError(f"The score {score!r} is no number. {remedy}")
        if not self.holds(float(score)):
            raise StudyError(f"The score {score!r} is off the scale. {remedy}")
        return float(score)
