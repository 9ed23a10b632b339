"""Small made-up studies in memory, and a team that scores what a method draws."""

import numpy as np

from iwsd_core.decision.assignment import assignments
from iwsd_core.decision.limits import Limits
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Pool, Score, Setup


def table(categories=3, items=12, tasks=2, models=3):
    """Rows of category, item, task, model."""
    category, item, task, model = np.indices((categories, items, tasks, models)).reshape(4, -1)
    return np.column_stack([category, category * items + item, task, model])


def make_pool(rows, source_length=10):
    ones = np.ones(len(rows), dtype=np.int64)
    return Pool(tuple(rows[:, [0, 2, 3]].max(axis=0) + 1), *rows.T, source_length * ones, 10 * ones)


def make_setup(rows, limits=None, source_length=10, weights=None, **settings):
    pool = make_pool(rows, source_length)
    names = [[f"{kind}{n}" for n in range(size)] for kind, size in zip("ctm", pool.shape, strict=True)]
    weights = np.full(pool.shape[0], 1 / pool.shape[0]) if weights is None else np.array(weights)
    problems = assignments(*names, pool.present, limits or Limits())
    return Setup(pool, problems, weights, **{"tolerance": 0, "pilot": 1, **settings})


def hidden_scores(pool, means, noise=0.6, seed=0):
    cell_means = np.broadcast_to(means, pool.shape).ravel()[pool.cell]
    return np.clip(cell_means + np.random.default_rng(seed).normal(0, noise, len(cell_means)), 1, 5)


def scores_of(values, outputs=None, evaluator=0):
    outputs = range(len(values)) if outputs is None else outputs
    return [Score(int(output), evaluator, float(values[output])) for output in outputs]


class Run:
    """Unless `means` says otherwise, the last model is the best."""

    def __init__(self, name, setup, means=None, seed=0):
        self.setup, self.pool, self.method = setup, setup.pool, make_method(name, setup)
        means = np.linspace(2, 4, self.pool.shape[2]) if means is None else means
        self.hidden = hidden_scores(self.pool, means, seed=seed)
        self.free = np.ones(len(self.hidden), dtype=bool)
        self.events, self.rounds = [], []

    def tell(self, events):
        for event in events:
            self.events.append(event)
            self.method.observe([event])

    def draw(self):
        """The next round's unscored outputs, or None."""
        if not (drawn := self.method.draw(len(self.rounds), self.free)):
            return None
        asked = [output for output in drawn.outputs if self.free[output]]
        self.free[asked] = False
        self.rounds.append(drawn)
        self.tell([drawn])
        return asked

    def work(self, scores, evaluators=1):
        while self.method.model.scores < scores and not self.method.finished:
            if (asked := self.draw()) is None:
                break
            self.tell(scores_of(self.hidden, asked, len(self.rounds) % evaluators))
        return self
