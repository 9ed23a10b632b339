"""The interface of every method: what to score next, what to decide, and when to stop."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.score_model import ScoreModel
from iwsd_core.methods.setup import Event, Round, Score, Setup
from iwsd_core.methods.verdict import Verdict


class Method(ABC):
    """Its state depends on the setup and the events alone, not on how they were batched or what was asked."""

    # True: a round counts only once all its outputs are scored, so it is drawn for the team and not for
    # one evaluator, and nobody looks past it.
    whole_rounds: ClassVar[bool] = False

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.model = ScoreModel(setup.pool, setup.seed)
        self._verdict: Verdict | None = None

    def observe(self, events: Sequence[Event]) -> None:
        """Take in what happened, in order. A round from `draw` counts only once it comes back here."""
        scores = [event for event in events if isinstance(event, Score)]
        if scores:
            self.model.observe(scores)
        if scores or self.whole_rounds:
            self._verdict = None

    def draw(self, number: int, free: Bools) -> Round | None:
        """Round `number`, whose unscored outputs are all `free`, or None if there is none to be had now.

        `free` marks unscored outputs that nobody holds and that the asker may take. It changes no state.
        """
        return self._draw(number, free, np.random.default_rng([self.setup.seed, number]))

    @property
    def verdict(self) -> Verdict:
        """The method's assignment as the score model judges it."""
        if self._verdict is None:
            setup = self.setup
            self._verdict = Verdict(
                self.model, setup.problems, setup.weights, setup.confidence, self._choice()
            )
        return self._verdict

    def assignment(self) -> Bools:
        """`w[category, task, model]`: always complete and within the limits."""
        choice = self._choice()
        return self.verdict.assignment if choice is None else choice

    def means(self) -> Floats:
        """The method's own guess at each cell's mean score."""
        return self.model.mean

    @property
    def finished(self) -> bool:
        """Whether the method needs no more scores."""
        return self.setup.tolerance > 0 and self.verdict.settled(self.setup.tolerance)

    @abstractmethod
    def uncertainty(self) -> Floats:
        """Per category, how far the hypotheses disagree."""

    @abstractmethod
    def probabilities(self) -> Floats:
        """Per category, the chance of being drawn next were every output free."""

    @abstractmethod
    def _draw(self, number: int, free: Bools, rng: np.random.Generator) -> Round | None: ...

    def _choice(self) -> Bools | None:
        """The method's own assignment, or None to take the best under the score model."""
        return None
