"""A small table of outputs with hidden scores, and a team that scores what a method draws."""

import numpy as np

from iwsd_core.decision.assignment import assignments
from iwsd_core.decision.limits import Limits
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Pool, Score, Setup

SHAPE = (3, 2, 3)


def outputs_table(items=12):
    """Rows of category, item, task, model."""
    category, item, task, model = np.indices((SHAPE[0], items, *SHAPE[1:])).reshape(4, -1)
    return np.column_stack([category, category * items + item, task, model])


def make_setup(table, limits=None, **settings):
    lengths = np.full(len(table), 100)
    pool = Pool(tuple(table[:, [0, 2, 3]].max(axis=0) + 1), *table.T, lengths, lengths)
    names = [[f"{kind}{n}" for n in range(size)] for kind, size in zip("ctm", pool.shape, strict=True)]
    problems = assignments(*names, pool.present, limits or Limits({"m0": 1}))
    return Setup(pool, problems, np.full(pool.shape[0], 1 / pool.shape[0]), **{"tolerance": 0, **settings})


def random_hypotheses(count=6, seed=0):
    return np.random.default_rng(seed).uniform(1, 5, (count, *SHAPE))


class Team:
    def __init__(self, table=None, name="iwsd-du", **settings):
        self.name = name
        self.setup = make_setup(outputs_table() if table is None else table, **settings)
        self.pool = self.setup.pool
        self.method = make_method(name, self.setup)
        self.hidden = np.random.default_rng(1).integers(1, 6, len(self.pool.item)).astype(float)
        self.free = np.ones(len(self.hidden), dtype=bool)
        self.events, self.rounds = [], []

    def tell(self, *events):
        self.events += events
        for event in events:
            if isinstance(event, Score):
                self.free[event.output] = False
            self.method.observe([event])

    def draw(self):
        round_ = self.method.draw(len(self.rounds), self.free)
        if round_:
            self.rounds.append(round_)
            self.free[list(round_.outputs)] = False
            self.tell(round_)
        return round_

    def score(self, outputs):
        done = {event.output for event in self.events if isinstance(event, Score)}
        self.tell(*(Score(int(n), 0, self.hidden[n]) for n in outputs if n not in done))

    def work(self, rounds):
        for _ in range(rounds):
            if not (round_ := self.draw()):
                break
            self.score(round_.outputs)
        return self

    def rebuilt(self, events=None, setup=None):
        method = make_method(self.name, setup or self.setup)
        method.observe(self.events if events is None else events)
        return method
