"""What a method needs to know of a linear decision problem."""

from typing import Protocol

from iwsd_core.arrays import Floats


class Problem(Protocol):
    """Choose the point `w` of a bounded polytope that makes `cost @ w` least."""

    @property
    def vertices(self) -> Floats | None:
        """Every corner, one a row, or None when there are too many to list."""

    def solve(self, costs: Floats) -> Floats:
        """The best corner for each cost vector along the last axis. Ties break the same way every time."""
