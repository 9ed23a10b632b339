"""What each cell costs, and what that takes off its score. Arrays are `[category, task, model]`."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.decision.limits import Limits


def cell_prices(limits: Limits, models: Sequence[str], costs: Floats, present: Bools) -> Floats:
    """The models' prices or, if there are none, the measured `costs`. NaN where a cell has no price."""
    named = np.array([limits.prices.get(model, np.nan) for model in models], dtype=float)
    return np.where(present, named if limits.prices else costs, np.nan)


def price_of(assignments: Bools, prices: Floats, weights: Floats) -> Floats:
    """Of one text's tasks, averaged over the categories, for each of `assignments[..., category, task, model]`.

    A cell with no price counts as free, as it does in a budget.
    """
    return (assignments * np.nan_to_num(prices)).sum(axis=(-2, -1)) @ weights


def penalty(prices: Floats, trade_off: float, reference: float) -> Floats:
    """In points. A cell that came later with no price is charged the reference, so that it cannot win by that."""
    return trade_off * np.nan_to_num(prices / reference, nan=1)
