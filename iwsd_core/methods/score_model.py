"""What the scores say about every cell's mean."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.belief import Belief, Draws
from iwsd_core.methods.evidence import Evidence
from iwsd_core.methods.fit import fit
from iwsd_core.methods.posterior import Categories
from iwsd_core.methods.score_log import ScoreLog
from iwsd_core.methods.setup import Pool, Score

MOST_CELLS = 10_000
MOST_PAIRS = 500  # tasks times models: a category's matrices have this many rows and columns
_FIRST_FIT = 12  # scores
_GROWTH = 1.35  # of the scores, from one fit to the next


class ScoreModel:
    """Works only when asked. Its answers depend on the scores and their order, not on when it was asked.

    Arrays are `[category, task, model]`, with hypotheses along a first axis.
    """

    def __init__(self, pool: Pool, seed: int) -> None:
        self.pool, self._seed = pool, seed
        self.log = ScoreLog(pool)
        self._period: _Period | None = None
        self._belief: Belief | None = None

    def observe(self, scores: Sequence[Score]) -> None:
        for score in scores:
            self.log.append(score)
        self._belief = None

    @property
    def scores(self) -> int:
        """How many count now."""
        return self.log.current

    @property
    def counts(self) -> Ints:
        """Outputs with a score."""
        return self.log.counts

    @property
    def mean(self) -> Floats:
        return self.belief.mean.reshape(self.pool.shape)

    @property
    def hypotheses(self) -> Floats:
        return self.belief.hypotheses.reshape(-1, *self.pool.shape)

    @property
    def spread(self) -> Floats:
        return self.hypotheses.std(axis=0)

    def leniency(self, evaluator: int) -> float:
        """Points that this evaluator gives above the team."""
        if evaluator not in self.log.evaluators:
            return 0.0
        return float(self.belief.leniencies(self.counts)[self.log.evaluators[evaluator]])

    @property
    def belief(self) -> Belief:
        if self._belief is None:
            start = _last_fit(len(self.log))
            if self._period is None or self._period.start != start:
                self._period = _Period(self.log, start, self.pool.shape)
            self._belief = self._period.belief(self._draws)
        return self._belief

    @cached_property
    def _draws(self) -> Draws:
        categories, tasks, models = self.pool.shape
        return Draws(categories, tasks * models, self._seed)


class _Period:
    """From one fit to the next. Later scores are added one by one, so that rounding too is repeatable."""

    def __init__(self, log: ScoreLog, start: int, shape: tuple[int, int, int]) -> None:
        self.start = self._taken = start
        self._log = log
        rows = log.rows(start)
        self._fit = fit(rows, shape)
        self._evidence = Evidence(rows, self._fit.response, shape[0])
        self._kinds: tuple[Categories, Categories] | None = None

    def belief(self, draws: Draws) -> Belief:
        evidence, changed = self._evidence, set()
        for entry in range(self._taken, len(self._log)):
            before, after = self._log.change(entry)
            if after.evaluator[-1] == len(evidence.workload):
                evidence.add_evaluator()
                self._kinds = None
            if before:
                evidence.add(before, sign=-1)
            evidence.add(after)
            changed.add(after.cell[0] // evidence.cells.shape[1])
        self._taken = len(self._log)
        if self._kinds is None:
            self._kinds = Categories(self._fit.usual, evidence), Categories(self._fit.odd, evidence)
        else:
            for kind, category in product(self._kinds, changed):
                kind.update(category)
        return Belief(self._fit, evidence, *self._kinds, draws)


def _last_fit(scores: int) -> int:
    last, following = 0, _FIRST_FIT
    while following <= scores:
        last, following = following, int(following * _GROWTH) + 4
    return last
