"""Random small problems for the property tests, each made from a seed."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from iwsd_core.decision import Classification, Limits, Polytope, Vertices
from iwsd_core.decision.assignment import Assignment


def for_many_seeds(test):
    quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
    return quick(given(seed=st.integers(0, 2**32))(test))


def cut_cube(rng, size=3):
    """A and b of a cube with some corners cut off."""
    cuts = rng.normal(size=(3, size))
    return np.vstack([np.eye(size), -np.eye(size), cuts]), np.append(
        np.ones(2 * size), rng.uniform(0.2, 2, 3)
    )


def any_problem(rng):
    """A problem of any kind, with two corners or more, and its number of coordinates."""
    kind = rng.integers(4)
    if kind == 0:
        problem = Vertices(rng.normal(size=(8, 3)))
    elif kind == 1:
        problem = Polytope(*cut_cube(rng))
    elif kind == 2:
        problem = Classification(rng.integers(1, 6, (3, 3)) * (1 - np.eye(3)))
    else:
        problem = Assignment(["s", "t"], ["a", "b", "c"], np.ones((2, 3), dtype=bool), Limits({"a": 1}))
    return problem, problem.vertices.shape[1]
