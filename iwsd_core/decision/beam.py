"""Many assignment problems at once, solved nearly, where one integer program each would be too slow."""

import numpy as np

from iwsd_core.arrays import Floats, Ints

_WIDTH = 24  # partial choices kept for each problem of a full batch; fewer problems get more
_PRICE_STEPS = 20
_BATCH = 256  # problems; bounds the memory


def beam_search(tables: Floats, demand: Ints, rows: Floats, caps: Floats) -> Floats:
    """A cheap 0/1 choice for each of `tables[problem, task, model]`, or zeros where it finds none.

    Each task gets its demand, and the choice uses no more of `rows[limit, task, model]` than `caps`. The first
    limits count each model's tasks, and none is negative. Pairs that are not allowed cost infinity.
    """
    batches = np.array_split(tables, -(-len(tables) // _BATCH))
    return np.concatenate([_search(batch, demand, rows, caps) for batch in batches])


def _search(tables: Floats, demand: Ints, rows: Floats, caps: Floats) -> Floats:
    """Fill one seat after another, keeping the partial choices of least Lagrangian cost, `cost + λ @ rows`."""
    count, _, models = tables.shape
    seats = np.repeat(np.arange(len(demand)), demand)
    prices = _shadow_prices(tables[:, demand > 0], demand[demand > 0], rows[:, demand > 0], caps)
    charged = np.tensordot(prices, rows, 1)
    priced = tables + charged
    sides, side_caps = rows[models:], caps[models:]
    least = np.array([sides[:, task, np.isfinite(tables[0, task])].min(axis=1) for task in seats])
    reserved = least.sum(axis=0) - least.cumsum(axis=0)  # of each side limit, for the seats still to come
    problem = np.arange(count)[:, None]
    cost = np.zeros((count, 1))
    used = np.zeros((count, 1, len(caps)))
    picks = np.zeros((count, 1, len(seats)), dtype=np.int64)
    for seat, task in enumerate(seats):
        options = priced[:, task]
        fits = used[..., :models] + 1 <= caps[:models]
        for side, room in enumerate(side_caps - reserved[seat], start=models):
            fits &= rows[side, task] <= room - used[..., side, None]
        if seat and seats[seat - 1] == task:  # a task's models go in order of price, so no set comes twice
            fits &= options[:, None] > options[problem, picks[..., seat - 1], None]
        grown = np.where(fits, cost[..., None] + options[:, None], np.inf).reshape(count, -1)
        width = min(_WIDTH * _BATCH // max(count, 8), grown.shape[1])
        if seat == len(seats) - 1:  # whole choices compare at their real cost
            grown -= (used @ prices[..., None] + charged[:, task, None]).reshape(count, -1)
            width = 1
        kept = np.argpartition(grown, width - 1, axis=1)[:, :width]
        parent, model = np.divmod(kept, models)
        cost, picks = grown[problem, kept], picks[problem, parent]
        used = used[problem, parent] + rows[:, task].T[model]
        picks[..., seat] = model
    best = np.zeros(tables.shape)
    best[problem, seats, picks[:, 0]] = np.isfinite(cost)
    return best


def _shadow_prices(tables: Floats, demand: Ints, rows: Floats, caps: Floats) -> Floats:
    """Lagrange multipliers `λ[problem, limit]` at which the tasks, each choosing freely, roughly keep the limits.

    Projected subgradient ascent on the dual, `λ ← max(λ + step · sign(rows @ choice − caps), 0)`, with Rprop's steps.
    """
    count, rows = len(tables), rows.reshape(len(rows), -1)
    spread = np.where(np.isfinite(tables), tables - tables.min(axis=2, keepdims=True), 0).mean(axis=(1, 2))
    unit = np.maximum(rows.max(axis=1), 1e-12)
    prices, last = np.zeros((2, count, len(caps)))
    step = np.full(prices.shape, 0.3) * spread[:, None] / unit
    for _ in range(_PRICE_STEPS):
        priced = tables + (prices @ rows).reshape(tables.shape)
        choice = np.zeros(tables.shape)
        for seat in range(demand.max()):
            chosen = (*np.indices(tables.shape[:2], sparse=True), priced.argmin(axis=2))
            choice[chosen] += demand > seat
            priced[chosen] = np.inf
        excess = choice.reshape(count, -1) @ rows.T - caps
        direction = np.sign(excess) * (np.abs(excess) > 1e-6) * ((excess > 0) | (prices > 0))
        # A step grows while it keeps its direction, and halves when it overshoots.
        step *= np.where(direction * last < 0, 0.5, np.where(direction * last > 0, 1.2, 1))
        prices, last = np.maximum(prices + step * direction, 0), np.where(direction, direction, last)
    return prices
