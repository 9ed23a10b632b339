"""Labels made of a study's outputs: which are open, which complete, and how one is put together."""

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.model.strata import LOWEST
from iwsd_core.methods.setup import Fate, Pool, Round, Score


class LabelScores:
    """Each output's current score, and the rounds that still wait for some."""

    def __init__(self, pool: Pool, imported: Bools) -> None:
        self._pool = pool
        self.values: Floats = np.where(pool.has(Fate.FAILED), LOWEST, np.nan)  # the mean over evaluators
        self.scored: Bools = pool.has(Fate.FAILED)
        # Those that say nothing of their cell until a round draws them.
        self.undrawn: Bools = pool.has(Fate.FAILED) | imported
        self.open: dict[int, Round] = {}
        self._given: dict[int, dict[int, float]] = {}
        self._waiting: dict[int, list[int]] = {}  # unscored output: the rounds that list it

    @property
    def sampled(self) -> Bools:
        return self.scored & ~self.undrawn

    def score(self, score: Score) -> list[Round]:
        """Record a score. Returns the rounds that it completes."""
        given = self._given.setdefault(score.output, {})
        given[score.evaluator] = score.value
        self.values[score.output] = sum(given.values()) / len(given)
        self.scored[score.output] = True
        waiting = [number for number in self._waiting.pop(score.output, ()) if number in self.open]
        return [self.open.pop(number) for number in waiting if not len(self.unscored(self.open[number]))]

    def start(self, round_: Round) -> bool:
        """Record a round. Returns whether it is complete already."""
        unscored = self.unscored(round_).tolist()
        self.undrawn[list(round_.outputs)] = False
        for output in unscored:
            self._waiting.setdefault(output, []).append(round_.number)
        if unscored:
            self.open[round_.number] = round_
        return not unscored

    def unscored(self, round_: Round) -> Ints:
        outputs = np.array(round_.outputs, dtype=np.int64)
        return outputs[~self.scored[outputs]]

    def table(self, round_: Round) -> Floats:
        """A complete round's scores by [task, model]; NaN where it has no output."""
        outputs, pool = list(round_.outputs), self._pool
        table = np.full(pool.shape[1:], np.nan)
        table[pool.task[outputs], pool.model[outputs]] = self.values[outputs]
        return table


def one_per_cell(pool: Pool, candidates: Ints, fresh: Bools, rng: np.random.Generator) -> tuple[int, ...]:
    """One of the `candidates` for each cell they lie in, from as few items as greed finds.

    In a full table that is one random item. Items with `fresh` outputs go first, then the fullest. Any
    such mix makes a fair label, because differences in SPO loss are linear in the scores.
    """
    chosen: list[int] = []
    while len(candidates):
        _, item, size = np.unique(pool.item[candidates], return_inverse=True, return_counts=True)
        has_fresh = np.bincount(item, weights=fresh[candidates]) > 0
        best = np.lexsort((rng.random(len(size)), size, has_fresh))[-1]
        taken = candidates[item == best]
        chosen += taken.tolist()
        candidates = candidates[~np.isin(pool.cell[candidates], pool.cell[taken])]
    return tuple(chosen)
