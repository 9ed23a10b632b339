"""The assignments that give the most for their price."""

from typing import NamedTuple

import numpy as np

from iwsd_core.decision.assignment import best_assignments
from iwsd_core.decision.prices import penalty
from iwsd_core.study.cache import method_setup
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.grid import Grid

_TRADE_OFFS = np.array([0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 1000])


class Stop(NamedTuple):
    price: float
    score: float  # expected, on the scale of the grid's estimates
    trade_off: float  # the least of those tried that chooses it
    caveat: str  # where some of its choices have no scores


def frontier(grid: Grid) -> list[Stop]:
    """The best assignment as the trade-off grows, within every limit but the budget. The cheapest comes first."""
    settings, problems, prices = grid.settings, grid.setup.problems, np.nan_to_num(grid.prices)
    if settings.limits.budget is not None:
        problems = method_setup(grid.names, settings.changed({"budget": None})).problems
    objectives = [grid.estimates.mean - penalty(prices, it, prices.max() or 1) for it in _TRADE_OFFS]
    stops: dict[bytes, Stop] = {}
    for trade_off, cells in zip(
        _TRADE_OFFS, best_assignments(problems, np.array(objectives), exact=False), strict=True
    ):
        if cells.tobytes() not in stops:
            lacking = caveat(bases(grid.counts, cells))
            stops[cells.tobytes()] = Stop(
                grid.price(cells), float(grid.score(cells).value), trade_off, lacking
            )
    return sorted(stops.values())
