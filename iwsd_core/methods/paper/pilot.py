"""The scores that a new study needs before Algorithm 1 can start, and the hypotheses made from them."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.paper.labels import LabelScores, one_per_cell
from iwsd_core.methods.setup import Fate, Pool, Round

# Texts behind each bootstrap mean. Largest first, because a tie goes to the first listed.
BOOTSTRAP_SIZES = (10, 7, 5, 3, 1)
_MID_SCALE = 3.0


class Pilot:
    """Wants `items` scored outputs in each `wanted` cell, or as many as the cell can give."""

    def __init__(self, pool: Pool, scores: LabelScores, wanted: Bools, items: int) -> None:
        self._pool, self._scores = pool, scores
        self._target = wanted * items
        self._given_up = pool.has(Fate.UNEXPLAINED)

    @property
    def complete(self) -> bool:
        has_basis = self._scores.sampled.any() or not self._target.any()
        return bool(has_basis and not self._shortage().any())

    def give_up(self, round_: Round) -> None:
        """Stop counting on a dropped round's outputs, so that a small category cannot hold all up."""
        self._given_up[list(round_.outputs)] = True

    def probabilities(self) -> Floats:
        """By what is not yet handed out or, when all is, by what is not yet scored."""
        shortage = self._unasked() if self._unasked().any() else self._shortage()
        rounds = shortage.max(axis=(1, 2))
        return rounds / max(rounds.sum(), 1)

    def draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None:
        pool, free = self._pool, free | (self._scores.undrawn & self._scores.scored)
        unasked = self._unasked() * (pool.count(free) > 0)
        rounds = unasked.max(axis=(1, 2))
        if not rounds.any():
            return None
        chances = rounds / rounds.sum()
        category = int(rng.choice(len(chances), p=chances))
        candidates = np.flatnonzero(free & (pool.category == category) & (unasked.ravel()[pool.cell] > 0))
        # Finish begun items first, so that a model added later is compared on the same texts.
        begun = np.isin(pool.item, pool.item[self._scores.sampled]) & ~self._given_up
        outputs = one_per_cell(pool, candidates, begun, rng)
        return Round(number, "pilot", category, outputs, float(chances[category]))

    def _shortage(self) -> Ints:
        scored = self._scores.sampled
        within_reach = self._pool.count(scored | ~self._given_up)
        return np.maximum(np.minimum(self._target, within_reach) - self._pool.count(scored), 0)

    def _unasked(self) -> Ints:
        asked = np.zeros_like(self._given_up)
        for round_ in self._scores.open.values():
            asked[self._scores.unscored(round_)] = True
        return np.maximum(self._shortage() - self._pool.count(asked), 0)


def bootstrap_means(
    pool: Pool, outputs: Ints, scores: Floats, sizes: Sequence[int], rng: np.random.Generator
) -> Floats:
    """A cluster bootstrap over the scored items: each cell's mean of `size` draws, as `[size, *pool.shape]`.

    One draw ranks the items at random, and each cell takes its best-ranked one. In a full table that is
    one item a category; in a ragged one, cells share an item wherever they can.
    """
    cell = pool.cell[outputs]
    items, item = np.unique(pool.item[outputs], return_inverse=True)
    cells, firsts = np.unique(np.sort(cell), return_index=True)
    means = np.full((len(sizes), pool.present.size), _MID_SCALE)  # stays where nobody could score
    for mean, size in zip(means, sizes, strict=True):
        ranks = rng.random((size, len(items)))
        mean[cells] = np.mean([scores[np.lexsort((rank[item], cell))[firsts]] for rank in ranks], axis=0)
    return means.reshape(len(sizes), *pool.shape)
