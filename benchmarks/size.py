"""What `next` plus `submit` costs as the stored scores grow, and as the categories do.

python -m benchmarks.size
"""

import json
import resource
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.harness import made_up_outputs
from iwsd_core import Study
from iwsd_core.charts.board import board
from iwsd_core.study import snapshot
from iwsd_core.study.ledger import Ledger

TARGET = 1.5
_NEVER_MET = 1e-6  # a tolerance, so that the stopping rule is checked and paid for


def measure(path: Path, shape: tuple[int, int, int, int], stored: int, steps: int) -> float:
    """Prints the figures for a study of simulated scores, and returns the milliseconds a score."""
    categories, items, tasks, models = shape
    rng = np.random.default_rng(0)
    means = 3.3 + rng.normal(0, 0.3, (tasks, models)) + rng.normal(0, 0.3, (categories, 1, tasks, models))
    hidden = np.clip(np.rint(means + rng.normal(0, 0.8, shape)), 1, 5).ravel()
    item = np.broadcast_to(np.arange(items)[:, None, None], shape).ravel()
    earlier = np.argsort(item, kind="stable")[:stored]
    table = made_up_outputs(*shape).assign(score=np.nan, simulated=True)
    table.loc[earlier, "score"] = hidden[earlier]
    capacities = {f"zebra-{m}": 2 if m else 1 for m in range(models)}
    Study.create(path, table, capacities, tolerance=_NEVER_MET, seed=0).close()
    del table

    started = time.perf_counter()
    with Study.open(path) as study:
        study.status()
        opening, started = time.perf_counter() - started, time.perf_counter()
        for _ in range(steps):
            ticket = study.next("simulated evaluator")
            assert ticket
            study.submit(ticket.id, hidden[int(ticket.output[3:-1])])
        each = (time.perf_counter() - started) / steps * 1000
    with closing(Ledger(path)) as ledger:
        snapshot.take(ledger)
        started = time.perf_counter()
        json.dumps(board(snapshot.take(ledger)))
        drawing = (time.perf_counter() - started) * 1000
    print(
        f"{categories} categories, {tasks} tasks, {models} models, {hidden.size:,} outputs, {stored:,} scores: "
        f"{each:.1f} ms a score; opens in {opening:.1f} s; Decision's data in {drawing:.0f} ms",
        flush=True,
    )
    return each


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        measure(folder / "paper.db", (5, 60, 5, 4), 0, 600)
        few, many = (measure(folder / f"{n}.db", (5, 1500, 5, 4), n, 600) for n in (1000, 100_000))
        print(f"100,000 stored scores against 1,000: {many / few:.2f} times the cost")
        narrow, wide = (measure(folder / f"{k}.db", (k, 20, 10, 10), 100 * k, 200) for k in (10, 50))
        print(f"50 categories against 10: {wide / narrow:.1f} times the cost")
    print(f"Peak memory, tables included: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    return int(many / few > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
