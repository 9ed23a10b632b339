"""What the score model believes at one moment, in points, and the hypotheses drawn from it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.model.evidence import Evidence
from iwsd_core.methods.model.fit import MIDDLE, REACH, Fit, bend, unbend
from iwsd_core.methods.model.posterior import Categories, shared_belief
from iwsd_core.methods.model.score_log import MOST_EVALUATORS

HYPOTHESES = 128
# The fit's variances are estimates but are taken as known, which makes a plain posterior too sure of itself.
WIDENING = 1.07
ODD_CHANCE = 0.05  # before its scores, that a category ranks the models its own way


class Draws:
    """The random numbers behind the hypotheses. They stay fixed, so that hypotheses move smoothly."""

    def __init__(self, shape: tuple[int, int, int], seed: int) -> None:
        categories, tasks, models = shape
        rng = np.random.default_rng(seed)

        def mirrored(*shape: int) -> NDArray[np.float32]:
            half = WIDENING * rng.standard_normal((*shape, HYPOTHESES // 2), dtype=np.float32)
            return np.concatenate([half, -half], axis=-1)

        self.own = mirrored(categories, tasks * models)
        self.shared = mirrored(tasks * models + MOST_EVALUATORS)
        steps = (np.arange(HYPOTHESES) + 0.5) / HYPOTHESES
        self.oddness = rng.permuted(np.tile(steps, (categories, 1)), axis=1)
        self.shares = mirrored(categories, tasks)  # of the strata


class Belief:
    """Arrays have a category's cells along their last axis. It holds until the evidence changes."""

    def __init__(
        self, fit: Fit, evidence: Evidence, usual: Categories, odd: Categories, draws: Draws
    ) -> None:
        self._usual, self._odd, self._draws = usual, odd, draws
        categories, pairs, _ = evidence.cells.shape
        self._intercept = fit.response.intercept.reshape(categories, pairs)
        self._slope = fit.response.slope.reshape(categories, pairs)
        self.noise = fit.response.noise.reshape(categories, pairs)
        self.correlation = fit.response.correlation
        self._given, self._root = shared_belief(evidence, usual, fit.shared, fit.leniency)
        odds = odd.log_likelihood(self._given) - usual.log_likelihood(self._given) + logit(ODD_CHANCE)
        self._odd_chance = chance = expit(odds)[:, None]
        quality = (1 - chance) * (usual.follow @ self._given) + chance * (odd.follow @ self._given)
        self.mean = np.clip(self._intercept + self._slope * quality, 1, 5)

    @cached_property
    def hypotheses(self) -> Floats:
        """As `[hypothesis, category, cell]`. Single precision is ample for random draws, and much quicker."""
        draws = self._draws
        given = (self._given[:, None] + self._root.T @ draws.shared[: len(self._root)]).astype(np.float32)

        def drawn(kind: Categories, which: Ints | slice) -> NDArray[np.float32]:
            follow, root = kind.follow[which].astype(np.float32), kind.root[which].astype(np.float32)
            return follow @ given + root.mT @ draws.own[which]

        quality = drawn(self._usual, slice(None))
        is_odd = draws.oddness < self._odd_chance
        if len(some := np.flatnonzero(is_odd.any(axis=1))):
            quality[some] = np.where(is_odd[some, None], drawn(self._odd, some), quality[some])

        # Bend the draws about the mean: near the top of the scale, a cell may be much worse but not much better.
        height = (self.mean - MIDDLE) / REACH
        stretch = 1 / (REACH * (1 - np.maximum(height, 0) ** 2))
        quality *= (self._slope * stretch).astype(np.float32)[..., None]
        quality += (unbend(height) + (self._intercept - self.mean) * stretch).astype(np.float32)[..., None]
        bent = REACH * bend(quality)
        bent += (self.mean - bent.mean(axis=2)).astype(np.float32)[..., None]
        return np.ascontiguousarray(bent.transpose(2, 0, 1), dtype=float)

    @cached_property
    def covariance(self) -> Floats:
        """Between the cells of each category."""
        own = self._usual.root * self._slope[:, None]
        return own.mT @ own + self._carried.mT @ self._carried

    def covariance_with(self, category: int) -> Floats:
        """Between every category's cells and this one's."""
        between = self._carried.mT @ self._carried[category]
        between[category] = self.covariance[category]
        return between

    def errors_along(self, directions: Floats) -> tuple[Floats, Floats]:
        """The posterior error of `directions[category, any] @ cells`, in two independent pieces.

        The first is the variance that is the category's own. The second has a last axis of loadings on
        what categories share: sum it over categories before squaring it.
        """
        along, odd = directions * self._slope[:, None], self._odd_chance
        apart = np.vecdot(along, ((self._odd.follow - self._usual.follow) @ self._given)[:, None])
        own = odd * (1 - odd) * apart**2
        for kind, chance in (self._usual, 1 - odd), (self._odd, odd):
            loadings = along @ kind.root.mT
            own += chance * np.vecdot(loadings, loadings)
        follow = self._usual.follow + odd[..., None] * (self._odd.follow - self._usual.follow)
        return own, along @ (follow @ self._root.T)

    def leniencies(self, counts: Ints) -> Floats:
        """Points that each evaluator gives above the team, on cells in proportion to `counts`."""
        return self._given[self.mean.shape[1] : -1] * np.average(self._slope.ravel(), weights=counts.ravel())

    @cached_property
    def _carried(self) -> Floats:
        """The root of the covariance that cells have from what categories share."""
        return self._root @ self._usual.follow.mT * self._slope[:, None]
