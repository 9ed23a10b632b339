"""What the scores say about every cell's mean."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.model.belief import Belief, Draws
from iwsd_core.methods.model.evidence import Evidence
from iwsd_core.methods.model.fit import fit
from iwsd_core.methods.model.posterior import ConditionalPosterior
from iwsd_core.methods.model.score_log import ScoreLog
from iwsd_core.methods.model.strata import Strata
from iwsd_core.methods.setup import Pool, Score

MOST_CELLS = 10_000
MOST_PAIRS = 500  # tasks times models: a category's matrices have this many rows and columns
_FIRST_FIT = 12  # scores
_GROWTH = 1.2  # of the scores, from one fit to the next


class ScoreModel:
    """Works only when asked. Its answers depend on the scores and their order, not on when it was asked.

    Arrays are `[category, task, model]`, with hypotheses along a first axis. The log and the belief are
    over the parts of `strata`, which are the cells unless models often wrote identical outputs.
    """

    def __init__(self, pool: Pool, seed: int, hinted: bool = False) -> None:
        self.pool, self._seed = pool, seed
        self.strata = Strata(pool if hinted else replace(pool, hints=()))
        self.log = ScoreLog(self.strata.pool)
        self._since_fit: _SinceFit | None = None
        self._belief: Belief | None = None
        self._hypotheses: Floats | None = None

    def observe(self, scores: Sequence[Score]) -> None:
        for score in scores:
            if self.strata.modelled[score.output]:
                self.log.append(score)
        self._belief = self._hypotheses = None

    @property
    def scores(self) -> int:
        """How many count now."""
        return self.log.current

    @property
    def counts(self) -> Ints:
        """Outputs with a score. The samples of one model on one prompt count as one."""
        return self._by_cell(self.strata.sums, self.log.counts)

    @property
    def totals(self) -> Floats:
        """Of those outputs' average scores."""
        return self._by_cell(self.strata.sums, self.log.totals)

    @property
    def mean(self) -> Floats:
        return self._by_cell(self.strata.means, self.belief.mean)

    @property
    def hypotheses(self) -> Floats:
        if self._hypotheses is None:
            drawn = self.belief.hypotheses
            if self.strata.split:
                error = self._draws.shares.mT @ self.strata.share_error(self.belief.mean)
                drawn = (self.strata.means(drawn.swapaxes(0, 1)) + error).swapaxes(0, 1)
            self._hypotheses = drawn.reshape(-1, *self.pool.shape)
        return self._hypotheses

    @property
    def spread(self) -> Floats:
        return self.hypotheses.std(axis=0)

    def errors_along(self, directions: Floats) -> tuple[Floats, Floats]:
        """As `Belief.errors_along`, for directions over a category's cells."""
        own, shared = self.belief.errors_along(self.strata.on_parts(directions))
        if self.strata.split:
            own += ((directions @ self.strata.share_error(self.belief.mean).mT) ** 2).sum(axis=2)
        return own, shared

    def leniency(self, evaluator: int) -> float:
        """Points that this evaluator gives above the team."""
        if evaluator not in self.log.evaluators:
            return 0.0
        return float(self.belief.leniencies(self.log.counts)[self.log.evaluators[evaluator]])

    @property
    def belief(self) -> Belief:
        if self._belief is None:
            start = max([0, *refit_counts(len(self.log))])
            if self._since_fit is None or self._since_fit.start != start:
                self._since_fit = _SinceFit(self.log, start, self.strata)
            self._belief = self._since_fit.belief(self._draws)
        return self._belief

    @cached_property
    def _draws(self) -> Draws:
        return Draws(self.log.hints.levels.shape, self.strata.pool.shape[1], self._seed)

    def _by_cell(self, combine: Callable[[np.ndarray], np.ndarray], parts: np.ndarray) -> np.ndarray:
        return combine(parts.reshape(len(parts), 1, -1)).reshape(self.pool.shape)


class _SinceFit:
    """From one fit to the next. Later scores are added one by one, so that rounding too is repeatable."""

    def __init__(self, log: ScoreLog, start: int, strata: Strata) -> None:
        shape = strata.pool.shape
        self.start = self._taken = start
        self._log = log
        rows = log.rows(start)
        self._fit = fit(rows, shape, strata.authors, log.hints)
        self._evidence = Evidence(rows, self._fit.response, log.hints)
        self._usual_and_odd: tuple[ConditionalPosterior, ConditionalPosterior] | None = None

    def belief(self, draws: Draws) -> Belief:
        evidence, changed = self._evidence, set()
        for entry in range(self._taken, len(self._log)):
            before, after = self._log.change(entry)
            if after.evaluator[-1] == len(evidence.workload):
                evidence.add_evaluator()
                self._usual_and_odd = None
            if before:
                evidence.add(before, sign=-1)
            evidence.add(after)
            changed.add(after.cell[0] // evidence.cells.shape[1])
        self._taken = len(self._log)
        if self._usual_and_odd is None:
            self._usual_and_odd = (
                ConditionalPosterior(self._fit.usual, evidence),
                ConditionalPosterior(self._fit.odd, evidence),
            )
        else:
            for posterior, category in product(self._usual_and_odd, changed):
                posterior.update(category)
        return Belief(self._fit, evidence, *self._usual_and_odd, draws)


def refit_counts(scores: int) -> list[int]:
    """The numbers of scores, up to this one, at which the model is fitted again."""
    counts, following = [], _FIRST_FIT
    while following <= scores:
        counts.append(following)
        following = int(following * _GROWTH) + 4
    return counts
