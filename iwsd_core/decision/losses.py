"""How bad a predicted cost vector is, once the real one is known. All broadcast over leading axes."""

import numpy as np
from numpy.typing import ArrayLike

from iwsd_core.arrays import Floats
from iwsd_core.decision.problem import Problem


def spo_loss(problem: Problem, predicted: ArrayLike, cost: ArrayLike) -> Floats:
    """Smart predict-then-optimise loss: `cost · (w(predicted) − w(cost))`, where `w` is the best decision."""
    return decision_loss(problem, problem.solve(np.asarray(predicted, dtype=float)), cost)


def decision_loss(problem: Problem, decisions: Floats, cost: ArrayLike) -> Floats:
    """SPO loss of decisions already made."""
    cost = np.asarray(cost, dtype=float)
    # A solver may break a near tie the other way, by a rounding error's worth.
    return np.maximum(np.vecdot(decisions, cost) - np.vecdot(problem.solve(cost), cost), 0)


def spo_plus_gradient(problem: Problem, predicted: Floats, cost: Floats) -> Floats:
    """A subgradient in `predicted` of SPO+, the convex stand-in for SPO loss of Elmachtoub and Grigas."""
    return 2 * (problem.solve(cost) - problem.solve(2 * predicted - cost))


def squared_loss(predicted: ArrayLike, cost: ArrayLike) -> Floats:
    return np.square(np.subtract(predicted, cost, dtype=float)).sum(axis=-1)
