"""Linear problems given by their corners, by inequalities, or by a matrix of misclassification costs."""

from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import null_space
from scipy.optimize import OptimizeResult, linprog

from iwsd_core.arrays import Floats, Ints
from iwsd_core.decision.inputs import cost_vectors, numbers
from iwsd_core.decision.uncertainty import directions
from iwsd_core.errors import StudyError

MOST_BASES = 50_000  # sets of inequalities tried when listing a polytope's corners
_TIE = 1e-12
_SLACK = 1e-9


class Vertices:
    """Choose among the given points, one a row."""

    def __init__(self, points: ArrayLike) -> None:
        # Sorted, so that the first of several tied points is a true corner of their hull.
        self.vertices: Floats = np.unique(numbers("The vertices", points, ("vertex", "coordinate")), axis=0)

    def solve(self, costs: ArrayLike) -> Floats:
        costs = cost_vectors(costs, self.vertices.shape[1])
        values = np.tensordot(self.vertices, costs, axes=(1, -1))  # vertices first: quicker to reduce
        tied = values <= values.min(axis=0) + _TIE * np.abs(values).max(axis=0)
        return self.vertices[tied.argmax(axis=0)]


class Classification(Vertices):
    """Choose a class, at `cost_matrix[true class, chosen class]`.

    A label is the true class, one-hot. A prediction is the classes' chances, or any multiple of them.
    """

    def __init__(self, cost_matrix: ArrayLike) -> None:
        self._columns = numbers("The cost matrix", cost_matrix, ("true class", "chosen class")).T
        super().__init__(self._columns)

    def classify(self, predictions: ArrayLike) -> Ints:
        """The class of least expected cost."""
        return (self.solve(predictions)[..., None, :] == self._columns).all(axis=-1).argmax(axis=-1)


class Polytope:
    """Choose `w` with `A @ w <= b` and, if given, `A_eq @ w == b_eq`. No sign of `w` is assumed."""

    def __init__(
        self, A: ArrayLike, b: ArrayLike, A_eq: ArrayLike | None = None, b_eq: ArrayLike | None = None
    ) -> None:
        self._A, self._b = _constraints("A", A, "b", b, None)
        size = self._A.shape[1]
        self._A_eq, self._b_eq = np.zeros((0, size)), np.zeros(0)
        if A_eq is not None or b_eq is not None:
            self._A_eq, self._b_eq = _constraints("A_eq", A_eq, "b_eq", b_eq, size)
        anywhere = self._program(np.zeros(size))
        if anywhere.x is None:
            raise StudyError("No point meets all the constraints. Loosen one.")
        # The equalities leave the points `origin + basis @ z`.
        self._origin = anywhere.x
        self._basis = null_space(self._A_eq) if len(self._A_eq) else np.eye(size)
        if not _bounds_every_direction(self._A @ self._basis):
            raise StudyError(
                "The constraints leave a direction open, so the polytope is unbounded. "
                "Bound every coordinate; w >= 0 is not assumed."
            )

    @property
    def vertices(self) -> Floats | None:
        return self._listed.vertices if self._listed else None

    def solve(self, costs: ArrayLike) -> Floats:
        if self._listed:
            return self._listed.solve(costs)
        unit = directions(cost_vectors(costs, self._A.shape[1]))
        return np.apply_along_axis(lambda cost: self._program(cost).x, -1, unit)

    @cached_property
    def _listed(self) -> Vertices | None:
        """Vertex enumeration over all bases: a corner has as many tight inequalities as free dimensions."""
        rows, slack = self._A @ self._basis, self._b - self._A @ self._origin
        count, free = rows.shape
        if comb(count, free) > MOST_BASES or comb(count, free) * free**2 > 200 * MOST_BASES:
            return None
        tight = np.array(list(combinations(range(count), free)), dtype=int)
        tight = tight[np.linalg.svd(rows[tight], compute_uv=False).min(axis=1, initial=1) > _SLACK]
        points = np.linalg.solve(rows[tight], slack[tight][..., None])[..., 0]
        corners = self._origin + points @ self._basis.T
        rounding = _SLACK * (np.abs(corners) @ np.abs(self._A).T + np.abs(slack).max() / 1000)
        corners = corners[(points @ rows.T <= slack + rounding).all(axis=1)]
        # Where more inequalities meet, one corner is found several times, each with its own rounding.
        digits = 10 - int(np.ceil(np.log10(np.abs(corners).max() or 1)))
        return Vertices(corners.round(digits) + 0.0)

    def _program(self, cost: Floats) -> OptimizeResult:
        # The simplex method ends on a corner, and on the same one every time.
        return linprog(cost, self._A, self._b, self._A_eq, self._b_eq, bounds=(None, None), method="highs-ds")


def _constraints(
    left: str, matrix: ArrayLike | None, right: str, limits: ArrayLike | None, size: int | None
) -> tuple[Floats, Floats]:
    """Checked, with each row scaled to length one so that one tolerance fits all."""
    rows = numbers(left, matrix, ("constraint", "coordinate"), size)
    sides = numbers(right, limits, ("constraint",), len(rows))
    lengths = np.where(rows.any(axis=1), np.linalg.norm(rows, axis=1), 1)
    return rows / lengths[:, None], sides / lengths


def _bounds_every_direction(rows: Floats) -> bool:
    """By Stiemke's lemma: the rows span the space, and some positive mix of them is zero."""
    count, free = rows.shape
    if not free:
        return True
    mix = linprog(np.zeros(count), A_eq=rows.T, b_eq=np.zeros(free), bounds=(1, None))
    return bool(np.linalg.matrix_rank(rows, tol=_SLACK) == free and mix.success)
