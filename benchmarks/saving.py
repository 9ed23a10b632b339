"""What iwsd-live saves against scoring everything evenly, how often its stop is wrong, and its forecast.

python -m benchmarks.saving [--trials 70] [--seed 0] [--minutes] SOURCE...

A SOURCE is a CSV file of scored outputs, or the word `simulated`. Each criterion in a file is a problem of its
own, in which a model may take two tasks. A file with scores above 5 is read as 0-100. Each trial is a new
study of texts drawn with replacement, so the truth is known.

Texts count as short, so that the method saves scores. With --minutes they keep their real lengths, and the stop
is not measured.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.stopping import TOLERANCE, Stop, forecasts_hold, regret, run_to_stop, scoring, stops_hold
from iwsd_core.arrays import Floats
from iwsd_core.decision.assignment import best_assignments
from iwsd_core.decision.limits import Limits
from iwsd_core.lab.population import Population
from iwsd_core.methods.live.method import Live
from iwsd_core.methods.live.reading_time import minutes
from iwsd_core.methods.setup import Score, Setup

BUDGETS = (200, 400, 800, 1600)
_MOST_SAVING = 32
_EVEN_TRIALS = 400


def problems(source: str) -> list[Population]:
    if source == "simulated":
        return [Population.simulated(seed) for seed in range(5)]
    table = pd.read_csv(source, dtype=str, keep_default_na=False)
    scale = (0, 100) if pd.to_numeric(table.score).max() > 5 else (1, 5)
    parts = [part for _, part in table.groupby("criterion")] if "criterion" in table else [table]
    read = [Population.read(part, scale=scale) for part in parts]
    return [replace(one, limits=Limits(dict.fromkeys(one.models, 2))) for one in read]


def _study(population: Population, texts: int, seed: int) -> tuple[Setup, Floats]:
    pool, hidden = population.draw(texts, np.random.default_rng([seed, 1]))
    weights = np.full(pool.shape[0], 1 / pool.shape[0])
    return Setup(pool, population.problems(population.limits), weights, tolerance=0, seed=seed), hidden


def even_trial(population: Population, seed: int) -> Floats:
    """Rows of regret, scores and minutes, as more texts are scored on every task and model.

    The minutes come twice: with a text read again for each task, and read once for all.
    """
    present = population.pool.present
    most = -(-_MOST_SAVING * BUDGETS[-1] // present.sum())
    setup, hidden = _study(population, most, seed)
    pool, texts = setup.pool, np.unique(np.geomspace(1, most, 24).astype(int))
    rng = np.random.default_rng(seed)
    turn = rng.permutation(pool.item.max() + 1)
    shuffled = np.lexsort((turn[pool.item], pool.cell))
    sums = np.append(0, hidden[shuffled].cumsum())
    starts = np.searchsorted(pool.cell[shuffled], np.arange(present.size))
    means = (sums.take(starts + texts[:, None], mode="clip") - sums[starts]) / texts[:, None]
    means += rng.normal(0, 1e-6, means.shape)  # averages of few scores often tie: favour no model
    choices = best_assignments(setup.problems, means.reshape(-1, *pool.shape))
    scores = texts * present.sum()
    orders = np.argsort(pool.task, kind="stable"), np.arange(len(hidden))
    spent = [scores * minutes(pool, order) / len(order) for order in orders]
    return np.array([regret(setup, population.truth, choices), scores, *spent])


def live_trial(population: Population, seed: int, real_lengths: bool) -> tuple[Floats, Stop]:
    """The same rows at each budget, with no tolerance; and, for short texts, the stop with one."""
    tasks = population.pool.present.any(axis=2).sum()
    setup, hidden = _study(population, max(2 * BUDGETS[-1] // tasks, 150), seed)
    pool = setup.pool
    if not real_lengths:
        setup = replace(setup, pool=replace(pool, source_length=0 * pool.task, output_length=0 * pool.task))
    method = Live(setup)
    scored, rows = [], []
    for output in scoring(method, lambda output: Score(output, 0, hidden[output])):
        scored.append(output)
        if len(scored) in BUDGETS:
            lost = float(regret(setup, population.truth, method.assignment()))
            rows.append([lost, len(scored), *[minutes(pool, scored)] * 2])
        if len(scored) == BUDGETS[-1]:
            break
    if real_lengths:
        return np.transpose(rows), Stop()
    method = Live(replace(setup, tolerance=TOLERANCE))
    stop = run_to_stop(method, population.truth, lambda output: Score(output, 0, hidden[output]))
    return np.transpose(rows), stop


def saving(live: Floats, even: Floats, measure: int) -> float:
    """How many times more even scoring spends to reach the same mean regrets: a geometric mean over budgets."""
    live, even = live.mean(axis=0), even.mean(axis=0)
    falling = np.log(np.minimum.accumulate(even[0]) + 1e-6)
    needed = np.interp(-np.log(live[0] + 1e-6), -falling, np.log(even[measure]), left=0)
    return float(np.exp(np.minimum(needed - np.log(live[measure]), np.log(_MOST_SAVING)).mean()))


def with_interval(live: Floats, even: Floats, measure: int, kinds: int) -> str:
    """A 95% bootstrap interval. Trials take the problems in turn, and are resampled a turn at a time."""
    rng = np.random.default_rng(0)

    def resampled(trials: Floats) -> Floats:
        return np.concatenate(rng.choice(trials.reshape(-1, kinds, *trials.shape[1:]), len(trials) // kinds))

    again = [saving(resampled(live), resampled(even), measure) for _ in range(400)]
    low, high = np.quantile(again, [0.025, 0.975])
    return f"{saving(live, even, measure):.2f}x ({low:.2f} to {high:.2f})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sources", nargs="+", metavar="SOURCE")
    parser.add_argument("--trials", type=int, default=70, help="for each source")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--minutes", action="store_true", help="let the method see how long the texts are")
    options = parser.parse_args()
    savings, failures = [], 0
    for source in options.sources:
        kinds = problems(source)

        def cases(trials: int, kinds: list[Population] = kinds) -> list[tuple[Population, int]]:
            turns = -(-trials // len(kinds))
            return [(kind, options.seed * 100_000 + number) for number, kind in enumerate(kinds * turns)]

        even = np.array(Parallel(-1)(delayed(even_trial)(*case) for case in cases(_EVEN_TRIALS)))
        runs = Parallel(-1)(delayed(live_trial)(*case, options.minutes) for case in cases(options.trials))
        curves, stops = zip(*runs, strict=True)
        live = np.array(curves)
        savings.append(saving(live, even, measure=2 if options.minutes else 1))
        failures += savings[-1] <= 1
        print(f"{source}\n  scores saved: {with_interval(live, even, 1, len(kinds))}")
        if options.minutes:
            print(f"  minutes saved, against a reading a task: {with_interval(live, even, 2, len(kinds))}")
            print(f"  minutes saved, against one reading for all: {with_interval(live, even, 3, len(kinds))}")
        else:
            holds, words = stops_hold(stops)
            failures += not holds
            print(f"  {words}\n  {forecasts_hold(stops)}")
    print(
        f"Overall: {np.exp(np.log(savings).mean()):.2f}x fewer {'minutes' if options.minutes else 'scores'}"
    )
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
