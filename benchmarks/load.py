"""Many evaluators, each scoring once a second, against one alone. Decision is open in Chromium throughout.

python -m benchmarks.load [--evaluators 50] [--seconds 300]
"""

import argparse
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.crashes import faults
from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, Client, Server, made_up_outputs
from iwsd_core import Study

TARGET = 5
_ALONE_SECONDS = 120


class Measured(NamedTuple):
    waits: list[float]  # milliseconds until each acknowledgement
    errors: int
    megabytes: list[float]  # the server's, every few seconds


def evaluate(client: Client, start: float, seconds: int, rng: random.Random) -> tuple[list[float], int]:
    waits, errors = [], 0
    for second in range(seconds):
        time.sleep(max(start + second + rng.random() - time.monotonic(), 0))
        if not client.queue:
            errors += 1  # she would be waiting for an output
        else:
            client.press(rng.randint(1, 5))
        sent = time.perf_counter()
        errors += client.sync()[0] != 200
        waits.append((time.perf_counter() - sent) * 1000)
    return waits, errors


def measure(path: Path, page: Page, evaluators: int, seconds: int, items: int) -> Measured:
    with (
        Study.create(path, made_up_outputs(5, items, 5, 4), {"zebra-0": 1}, tolerance=0, seed=0) as study,
        Server.of(path) as server,
    ):
        clients = {f"e{n}": Client(study.team.invite(f"e{n}", server.url)) for n in range(evaluators)}
        for client in clients.values():
            client.sync()
        page.goto(server.researcher_link)
        page.wait_for_selector(".board-lead")
        with ThreadPoolExecutor(evaluators) as pool:
            start, megabytes = time.monotonic(), []
            work = [
                pool.submit(evaluate, client, start, seconds, random.Random(n))
                for n, client in enumerate(clients.values())
            ]
            while not all(each.done() for each in work):
                page.wait_for_timeout(3000)
                megabytes.append(server.megabytes())
        page.get_by_text(f"{study.status().scores:,} scores by").wait_for(timeout=5000)  # Decision kept up
        page.goto("about:blank")
    waits = [wait for each in work for wait in each.result()[0]]
    return Measured(waits, sum(each.result()[1] for each in work) + faults(path, clients).total(), megabytes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluators", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=300)
    args = parser.parse_args()
    items = max(args.evaluators * args.seconds // 40, 100)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS).new_page()
        alone = measure(Path(folder, "alone.db"), page, 1, min(args.seconds, _ALONE_SECONDS), items)
        team = measure(Path(folder, "team.db"), page, args.evaluators, args.seconds, items)
    for name, run in {"1 evaluator": alone, f"{args.evaluators} evaluators": team}.items():
        median, high, worst = np.quantile(run.waits, [0.5, 0.95, 1])
        memory = ", ".join(
            f"{run.megabytes[len(run.megabytes) * part // 4 - 1]:.0f}" for part in (1, 2, 3, 4)
        )
        print(
            f"{name}: {len(run.waits):,} scores, {run.errors} errors or losses; acknowledged in {median:.1f} ms "
            f"(median), {high:.1f} ms (95%), {worst:.0f} ms (worst); server MB after each quarter: {memory}"
        )
    ratio = float(np.quantile(team.waits, 0.95) / np.quantile(alone.waits, 0.95))
    print(f"95th percentile: {ratio:.1f} times that of one evaluator alone")
    return int(ratio > TARGET or alone.errors + team.errors > 0)


if __name__ == "__main__":
    raise SystemExit(main())
