"""How long an import holds up someone who is scoring, and how long an older study takes to upgrade.

python -m benchmarks.upkeep [OLD_STUDY]

OLD_STUDY is a study that an earlier release saved. It is copied first.
"""

import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import made_up_outputs
from iwsd_core import Study

TARGET = 0.2  # the longest wait for a score, as a share of the import's time
ROWS = 50_000


def new_rows(scored: bool) -> pd.DataFrame:
    table = made_up_outputs(5, ROWS // 100, 5, 4)
    table = table.assign(item="new " + table["item"], output=table.output + " and so on." * 180)
    return table.assign(score=np.arange(ROWS) % 5 + 1, simulated=True) if scored else table


def waits(path: Path, table: pd.DataFrame, dry_run: bool) -> tuple[float, float, float]:
    """The import's seconds, and the median and longest seconds that a score took meanwhile."""
    seconds = []
    outputs = made_up_outputs(5, 60, 5, 4)
    with Study.create(path, outputs, tolerance=0, simulated=True) as study, ThreadPoolExecutor(1) as other:
        began = time.perf_counter()
        importing = other.submit(study.add, table, dry_run=dry_run)
        while not importing.done():
            started = time.perf_counter()
            ticket = study.next("simulated evaluator")
            assert ticket
            study.submit(ticket.id, 3)
            seconds.append(time.perf_counter() - started)
            time.sleep(0.1)
        assert importing.result().outputs == ROWS
        return time.perf_counter() - began, float(np.median(seconds)), max(seconds)


def upgrade(old: Path, folder: Path) -> None:
    path = Path(shutil.copy(old, folder / "old.db"))
    started = time.perf_counter()
    with Study.open(path) as study:
        upgraded = time.perf_counter()
        scores = study.status().scores
        loading = time.perf_counter() - upgraded
    print(
        f"Upgrade of {scores:,} scores, with its backup: {upgraded - started:.1f} s, or "
        f"{(upgraded - started) / loading:.1f} times their loading. "
        f"The file is {path.stat().st_size / old.stat().st_size:.2f} times as large."
    )


def main() -> int:
    shares = []
    with tempfile.TemporaryDirectory() as folder:
        for title, scored, dry_run in (
            ("Dry run", False, True),
            ("Import", False, False),
            ("Import with scores", True, False),
        ):
            whole, usual, longest = waits(Path(folder, f"{title}.db"), new_rows(scored), dry_run)
            shares.append(longest / whole)
            print(
                f"{title}, {ROWS:,} rows: {whole:.1f} s. A score took {usual * 1000:.0f} ms meanwhile, and at "
                f"most {longest:.2f} s ({shares[-1]:.2f} of the import)."
            )
        for old in sys.argv[1:]:
            upgrade(Path(old), Path(folder))
    return int(max(shares) > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
