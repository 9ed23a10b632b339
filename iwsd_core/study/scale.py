"""The scale that people score on, and its relation to the points of 1-5 that methods work in."""

import math
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from iwsd_core.errors import StudyError
from iwsd_core.wording import Unit


def plain_number(value: object) -> float:
    """numpy's numbers pass, and whole ones stay whole. Text and truth values raise a ValueError."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError
    return int(value) if isinstance(value, Integral) else float(value)


class Scale(NamedTuple):
    low: float
    high: float

    @classmethod
    def of(cls, ends: object) -> "Scale":
        """Raises a ValueError unless they are two rising numbers."""
        low, high = map(plain_number, ends if isinstance(ends, tuple | list) else ())
        if not -math.inf < low < high < math.inf:
            raise ValueError
        return cls(low, high)

    @property
    def step(self) -> float:
        """One point, on this scale. A difference in points, such as a bound, is that many steps."""
        return (self.high - self.low) / 4

    @property
    def unit(self) -> Unit:
        return Unit(self.step)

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

    def checked(self, score: object, criterion: str = "") -> float:
        remedy = f"Give a number from {self.low:g} to {self.high:g}."
        named = f"The score {score!r}" + f" for '{criterion}'" * bool(criterion)
        if isinstance(score, bool) or not isinstance(score, Real):
            raise StudyError(f"{named} is no number. {remedy}")
        if not self.holds(float(score)):
            raise StudyError(f"{named} is off the scale. {remedy}")
        return float(score)


class PassRate(Scale):
    """A mean of passes and fails, as the percentage that pass."""

    @property
    def unit(self) -> Unit:
        return Unit(self.step, "percentage points")


USUAL_SCALE = Scale(1, 5)
PASS_RATE = PassRate(0, 100)
