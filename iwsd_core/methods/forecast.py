"""How many more scores, minutes and texts a study is likely to need."""

import math
from dataclasses import dataclass

import numpy as np

from iwsd_core.arrays import Ints
from iwsd_core.methods.base import Method
from iwsd_core.methods.effort import seconds_by_cell

_POWER = 1.2


@dataclass(frozen=True)
class Forecast:
    scores: tuple[int, int]  # more; the range holds about four times in five
    minutes: tuple[float, float]  # that those take
    reachable: float  # about the bound once every text there is has been used
    wanted: Ints  # more texts, by category


def forecast(method: Method) -> Forecast | None:
    """None without a tolerance, or for a method that also stops by a rule of its own."""
    setup = method.setup
    if not setup.tolerance or method.whole_rounds:
        return None
    pool, bound = setup.pool, method.verdict.bound
    if method.finished:
        return Forecast((0, 0), (0, 0), bound, np.zeros(pool.shape[0], dtype=np.int64))
    growth = max(bound / setup.tolerance, 1) ** _POWER
    likeliest = (method.scores + pool.present.sum()) * (growth - 1) + 2
    low, high = math.ceil(likeliest / 2.2), math.ceil(likeliest * 2.2)
    reading, judging = seconds_by_cell(pool)
    minutes = float((reading / 2 + judging).mean()) / 60
    texts = np.bincount(pool.cell, minlength=pool.present.size).reshape(pool.shape).max(axis=(1, 2))
    used = method.model.counts.max(axis=(1, 2)) + 1
    wanted = np.maximum(np.ceil(used * growth) - texts, 0).astype(np.int64)
    reachable = bound * float(np.minimum(used / texts, 1) @ setup.weights) ** (1 / _POWER)
    return Forecast((low, high), (low * minutes, high * minutes), reachable, wanted)


def scores_remaining(method: Method) -> tuple[int, int] | None:
    return made.scores if (made := forecast(method)) else None
