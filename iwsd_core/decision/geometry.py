"""How far a cost vector is from changing the decision, and the paper's Algorithm 2, which widens that."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls

from iwsd_core.arrays import Floats
from iwsd_core.decision.problem import Problem
from iwsd_core.decision.uncertainty import directions
from iwsd_core.errors import StudyError

_ROUNDING = 1e-12
# A page asks again after every score, for the same problems.
_remembered: Callable[[Any], Any] = lru_cache(maxsize=1024)


def distance_to_degeneracy(problem: Problem, costs: ArrayLike) -> Floats:
    """`ν`: the distance from each cost vector to the nearest one with two best decisions.

    With `w` the best corner for `c`, it is the least `c · (v − w) / ‖v − w‖` over the other corners `v`.
    `costs[..., coordinate]` gives `[...]`.
    """
    costs = np.asarray(costs, dtype=float)
    flat = costs.reshape(-1, costs.shape[-1])
    corners, corner = np.unique(problem.solve(flat), axis=0, return_inverse=True)
    nearest = np.empty(len(flat))
    for number, vertex in enumerate(corners):
        here = corner.ravel() == number
        nearest[here] = (flat[here] @ _cone_normals(problem, vertex).T).min(axis=1, initial=np.inf)
    tied = nearest <= _ROUNDING * np.linalg.norm(flat, axis=1)
    return np.where(tied, 0, nearest).reshape(costs.shape[:-1])


def margins(problem: Problem, costs: ArrayLike) -> Floats:
    """`ν(c)/‖c‖`, the sine of the angle to the nearest tie. The least over all predictions is `η`."""
    return np.minimum(distance_to_degeneracy(problem, directions(np.asarray(costs, dtype=float))), 1)


def widen_margins(problem: Problem, predictions: ArrayLike) -> tuple[Floats, float]:
    """Algorithm 2: predictions that make the same decisions, and the margin `η` that they all reach.

    The paper leaves each cone's interior vector open; this takes the one of widest margin. Cones that hold
    no prediction are left out of `η`, which can only raise it.
    """
    predictions = np.asarray(predictions, dtype=float)
    if len(_corners(problem)) == 1:
        return predictions, 1.0
    best = problem.solve(predictions).reshape(-1, predictions.shape[-1])
    centres = np.reshape([_centre(problem, tuple(vertex)) for vertex in best], predictions.shape)
    eta = float(margins(problem, centres).min())
    length = np.linalg.norm(predictions, axis=-1, keepdims=True)
    narrow = margins(problem, predictions)[..., None] < eta
    return np.where(narrow, centres * np.where(length > 0, length, 1), predictions), eta


@_remembered
def vertex_distances(problem: Problem) -> tuple[float, float]:
    """The least and the greatest distance between two corners; the latter is the diameter."""
    corners = _corners(problem) - _corners(problem)[0]
    squares = np.square(corners).sum(axis=1)
    least, most = np.inf, 0.0
    for start in range(0, len(corners), 256):  # in blocks: the whole table can be hundreds of megabytes
        rows = slice(start, start + 256)
        apart = squares[rows, None] + squares - 2 * corners[rows] @ corners.T
        most = max(most, apart.max())
        np.fill_diagonal(apart[:, start:], np.inf)
        least = min(least, apart.min())
    return float(np.sqrt(np.clip(least, 0, most))), float(np.sqrt(most))


@_remembered
def _centre(problem: Problem, vertex: tuple[float, ...]) -> Floats:
    """The unit cost of widest margin for which `vertex` is best: the incentre of its cone.

    It points at the minimum-norm point in the convex hull of the cone's normals, which non-negative least
    squares finds.
    """
    normals = _cone_normals(problem, np.array(vertex))
    mix, _ = nnls(np.vstack([normals.T, np.ones(len(normals))]), np.append(np.zeros(len(vertex)), 1))
    return directions(mix @ normals)


def _cone_normals(problem: Problem, vertex: Floats) -> Floats:
    """Unit vectors from `vertex` to every other corner. It is best for the costs with `normals @ cost >= 0`."""
    steps = _corners(problem) - vertex
    return directions(steps[steps.any(axis=1)])


def _corners(problem: Problem) -> Floats:
    if problem.vertices is None:
        raise StudyError(
            "This problem has too many corners to list, and margins need them all. "
            "Give them as Vertices, or use a smaller problem."
        )
    return problem.vertices
