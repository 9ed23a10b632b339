"""The paper's formulas. `delta` is the chance that a promise fails; losses are SPO losses."""

import math
from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Floats
from iwsd_core.decision.geometry import distance_to_degeneracy, vertex_distances
from iwsd_core.decision.losses import spo_loss
from iwsd_core.decision.problem import Problem

SAME_RISK = 1e-9


def lipschitz_constant(diameter: float, radius: float, eta: float) -> float:
    """Lemma 1's `L`, from the polytope's diameter, the longest label and the margin."""
    return diameter * radius / (2 * eta)


def initial_slack(gamma_l: float, worst_loss: float, hypotheses: int, delta: float) -> float:
    """Theorem 1's `r_0`, where `gamma_l` is `γL`."""
    return max(2 * worst_loss, 2 * gamma_l * math.sqrt(math.log(2 * hypotheses / delta)))


def risk_bound(gamma_l: float, labels: float, hypotheses: int, delta: float) -> float:
    """Theorem 1: the leader's excess risk over the best of the list, after this many labels."""
    return 4 * gamma_l * math.sqrt(math.log(2 * labels * hypotheses / delta) / labels)


def stopping_time(gamma_l: float, epsilon: float, hypotheses: int, delta: float) -> int:
    """Theorem 2's `τ` as printed. With the optimality gap as `epsilon`, it is Theorem 3's `T_0`."""
    tau = 3 * (4 * gamma_l / epsilon) ** 2 * math.log(2 * hypotheses / (epsilon**2 * delta))
    return max(math.ceil(tau), 1)


def labels_until(gamma_l: float, epsilon: float, hypotheses: int, delta: float) -> int:
    """The labels from which on Theorem 1's bound is within `epsilon`; `τ` can fall short of this.

    Found by doubling, then bisection.
    """
    low, high = 0, 1
    while risk_bound(gamma_l, high, hypotheses, delta) > epsilon:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        within = risk_bound(gamma_l, middle, hypotheses, delta) <= epsilon
        low, high = (low, middle) if within else (middle, high)
    return high


def regrets(problems: Sequence[Problem], predictions: Floats, means: Floats, weights: Floats) -> Floats:
    """The SPO risk of each of `predictions[..., design, :]` beyond that of the true mean costs.

    It is `Σ weights[k] · spo_loss(predictions[..., k, :], means[k])`.
    """
    losses = [spo_loss(problem, predictions[..., k, :], means[k]) for k, problem in enumerate(problems)]
    return np.stack(losses, axis=-1) @ weights


def optimality_gap(risks: Floats) -> Floats:
    """Assumption 2's `α`: the least excess of a worse hypothesis, along the last axis. NaN if none is."""
    excess = risks - risks.min(axis=-1, keepdims=True)
    gap = excess.min(axis=-1, where=excess > SAME_RISK, initial=np.inf)
    return np.where(np.isfinite(gap), gap, np.nan)


def gap_lower_bound(problems: Sequence[Problem], means: Floats, weights: Floats) -> float:
    """The paper's `μ·η·c·γ`, valid when some hypothesis decides as the true mean costs would.

    `η·c` is taken at the true means, as the proof needs. With the hypotheses' own margin, as printed, the
    claim is false.
    """
    bounds = [
        weight * float(distance_to_degeneracy(problem, mean)) * closest
        for problem, mean, weight in zip(problems, means, weights, strict=True)
        if weight and (closest := vertex_distances(problem)[0])
    ]
    return min(bounds, default=0.0)
