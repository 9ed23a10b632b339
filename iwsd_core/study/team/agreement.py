"""How far evaluators agree: Krippendorff's alpha, ordinal."""

from dataclasses import dataclass, field

import numpy as np

from iwsd_core.arrays import Floats, Ints

_RESAMPLES = 300
_MOSTLY = 0.8
_FEW = 10  # outputs scored twice; with fewer, alpha is mostly chance
_IN_PART = (
    "Evaluators agree only in part. The decision allows for that, but a sharper rubric would save scores."
)
_SELDOM = "Evaluators often disagree. Read the sharpest disagreements, and sharpen the rubric."


@dataclass(frozen=True)
class Agreement:
    outputs: int  # scored by two people or more
    alpha: float | None
    interval: tuple[float, float] | None  # 95%
    reading: str
    by_criterion: dict[str, "Agreement"] = field(default_factory=dict, hash=False)  # where there are several

    @property
    def is_poor(self) -> bool:
        return self.reading in (_IN_PART, _SELDOM)

    def __str__(self) -> str:
        if self.alpha is None or self.interval is None:
            return self.reading
        if self.outputs < _FEW:  # a bootstrap of so few gives too narrow an interval
            return f"{self.reading} Krippendorff's alpha (ordinal) is {self.alpha:z.2f}, on {self.outputs} outputs."
        return (
            f"{self.reading} Krippendorff's alpha (ordinal) is {self.alpha:z.2f}, with a 95% interval of "
            f"{self.interval[0]:z.2f} to {self.interval[1]:z.2f}, on {self.outputs:,} outputs scored more than once."
        )


def agreement(outputs: Ints, values: Floats, evaluators: int) -> Agreement:
    """From the scores of outputs that have at least two."""
    _, unit = np.unique(outputs, return_inverse=True)
    units = int(unit.max(initial=-1)) + 1
    if evaluators < 2:
        return Agreement(0, None, None, "Agreement needs scores from at least two evaluators.")
    if units < 2:
        return Agreement(
            units, None, None, "Agreement will show once two people have scored the same outputs."
        )
    _, level = np.unique(values, return_inverse=True)
    alpha = _alpha(unit, level, np.ones(units, dtype=int))
    if np.isnan(alpha):
        return Agreement(
            units, None, None, "Every shared output got the very same score, so there is nothing to measure."
        )
    rng = np.random.default_rng(0)
    resampled = [
        _alpha(unit, level, np.bincount(rng.integers(units, size=units), minlength=units))
        for _ in range(_RESAMPLES)
    ]
    low, high = np.nanquantile(resampled, [0.025, 0.975])
    return Agreement(
        units, alpha, (float(low), float(high)), _reading(alpha, units, _share_equal(unit, level))
    )


def _alpha(unit: Ints, level: Ints, repeats: Ints) -> float:
    """The ordinal metric is the squared difference of mid-ranks, so alpha is a ratio of two variances."""
    tally = np.bincount(level, weights=repeats[unit])
    ranks = np.cumsum(tally) - tally / 2
    total = tally.sum()
    between = tally @ (ranks - tally @ ranks / total) ** 2 / (total - 1)
    sizes = np.bincount(unit)
    apart = ranks[level] - (np.bincount(unit, weights=ranks[level]) / sizes)[unit]
    within = (repeats * sizes / (sizes - 1)) @ np.bincount(unit, weights=apart**2) / total
    return float(1 - within / between) if between > 0 else np.nan


def _share_equal(unit: Ints, level: Ints) -> float:
    """Of the pairs of scores that one output got."""
    equal, sizes = np.unique(unit * (level.max() + 1) + level, return_counts=True)[1], np.bincount(unit)
    return float((equal @ (equal - 1)) / (sizes @ (sizes - 1)))


def _reading(alpha: float, units: int, share_equal: float) -> str:
    if units < _FEW:
        return "Too few outputs have been scored twice to say much yet."
    if alpha >= 0.8:
        return "Evaluators agree well."
    if alpha >= 0.667:
        return "Evaluators agree well enough for most purposes."
    if share_equal >= _MOSTLY:  # alpha is low only because chance would agree as often
        return f"The scores vary too little to measure agreement: {share_equal:.0%} of pairs are equal."
    if alpha >= 0.4:
        return _IN_PART
    return _SELDOM
