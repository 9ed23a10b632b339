"""What `iwsd-live` and `uniform` have in common: they stop by the score model alone."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.base import Method
from iwsd_core.methods.disputes import Disputes
from iwsd_core.methods.output_index import OutputIndex
from iwsd_core.methods.setup import Event, Setup


class ModelBased(Method):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._outputs = OutputIndex(
            setup.pool if self.scores_all_models else self.model.strata.pool, setup.seed
        )
        allowed = np.array([problem.allowed for problem in setup.problems])
        self._allowed = self._parts_of(allowed)
        self._disputed: tuple[object, Disputes] | None = None

    @property
    def missing(self) -> Bools:
        return self.verdict.unscored_contenders

    def uncertainty(self) -> Floats:
        return np.sqrt((self._disputes.worth * self._allowed).max(axis=(1, 2)))

    def _observe(self, events: Sequence[Event]) -> None:
        self._outputs.observe(events)

    def _parts_of(self, cells: Bools) -> Bools:
        strata = self.model.strata
        return strata.on_parts(cells.reshape(len(cells), 1, -1).astype(float)).reshape(strata.pool.shape) > 0

    @property
    def _disputes(self) -> Disputes:
        if self._disputed is None or self._disputed[0] is not self.verdict:
            self._disputed = self.verdict, Disputes(self.verdict)
        return self._disputed[1]
