"""A small table of outputs with hidden scores, and a team that scores what a method draws."""

import numpy as np

from iwsd_core.decision.limits import Limits
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Score
from tests.methods.studies import make_setup, table

SHAPE = (3, 2, 3)


def random_hypotheses(count=6, seed=0):
    return np.random.default_rng(seed).uniform(1, 5, (count, *SHAPE))


class Team:
    def __init__(self, rows=None, name="iwsd-du", limits=None, **settings):
        self.name = name
        self.setup = make_setup(
            table() if rows is None else rows, limits or Limits({"m0": 1}), pilot=3, **settings
        )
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
