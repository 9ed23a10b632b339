"""Kill the server at random moments under load, and check that no acknowledged score is lost or doubled.

python -m benchmarks.crashes [--kills 100]
"""

import argparse
import random
import sqlite3
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from benchmarks.harness import Client, Server, made_up_outputs
from iwsd_core import Study

EVALUATORS = 4
_MOST_SCORES_A_LIFE = 2000  # for one evaluator, between two kills


def score_until_cut_off(client: Client) -> None:
    with suppress(ConnectionError):
        for _ in range(_MOST_SCORES_A_LIFE):
            client.sync()
            if client.queue and not client.outbox:
                client.press(len(client.acknowledged) % 5 + 1)


def faults(path: Path, clients: dict[str, Client]) -> Counter[str]:
    with Study.open(path) as study:
        table = study.scores(history=True)
    stored = Counter(zip(table.evaluator, table.output, table.score, strict=True))
    acknowledged = {
        (name, *answer) for name, client in clients.items() for answer in client.acknowledged.items()
    }
    unsure = sum(len(client.outbox) for client in clients.values())  # sent, but the reply never came
    with closing(sqlite3.connect(path)) as db:
        sound = db.execute("pragma integrity_check").fetchall() == [("ok",)]
        sound &= not db.execute("pragma foreign_key_check").fetchall()
    return Counter(
        lost=len(acknowledged - stored.keys()),
        doubled=sum(count - 1 for count in stored.values()),
        stray=max(len(stored.keys() - acknowledged) - unsure, 0),
        damaged=int(not sound),
    )


def run(path: Path, kills: int, seed: int = 0) -> tuple[int, Counter[str]]:
    """The number of acknowledged scores, and of each kind of fault."""
    rng, found, server = random.Random(seed), Counter[str](), Server.of(path)
    with Study.create(path, made_up_outputs(4, 20 * kills + 50, 2, 4), tolerance=0, seed=seed) as study:
        links = {f"evaluator {n}": study.team.invite(f"evaluator {n}", server.url) for n in range(EVALUATORS)}
    clients: dict[str, Client] = {}
    with ThreadPoolExecutor(EVALUATORS) as pool:
        for kill in range(kills):
            server.start()
            try:
                clients = clients or {name: Client(link) for name, link in links.items()}
                clients["evaluator 0"].sync()  # the study is loaded, so the kill falls among writes
                scoring = [pool.submit(score_until_cut_off, client) for client in clients.values()]
                time.sleep(rng.uniform(0.05, 0.6))
            finally:
                server.kill()
            for each in scoring:
                each.result()
            if kill % 2:  # otherwise the next server must recover the file by itself
                found.update(faults(path, clients))
    with server:
        for client in clients.values():
            client.sync()
    found.update(faults(path, clients))
    return sum(len(client.acknowledged) for client in clients.values()), found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as folder:
        acknowledged, found = run(Path(folder, "study.db"), kills)
    print(f"{kills} kills, {acknowledged:,} acknowledged scores: {dict(found)}")
    return int(found.total() > 0)


if __name__ == "__main__":
    raise SystemExit(main())
