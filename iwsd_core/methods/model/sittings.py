"""A sitting is a stretch of one evaluator's scoring, over which their standards are taken not to drift."""

from iwsd_core.methods import tuning
from iwsd_core.methods.setup import Score

MOST_SITTINGS = 256
# Each sitting enlarges the score model. Past the first limit a pause no longer ends one, and past the second
# an era's newcomers share one.
_MOST_BY_PAUSE, _MOST_BY_EVALUATOR = 128, 224


class Sittings:
    """Numbers them from 0, in order of their first scores."""

    def __init__(self) -> None:
        self.count = 0
        self._by_period: dict[tuple[int, int, float], int] = {}  # evaluator, era, and time in pauses
        self._latest: dict[tuple[int | None, int], int] = {}  # by evaluator and era

    def of(self, score: Score) -> int:
        """A score that makes up for a skip completes the sample of the sitting that skipped it.

        In its own sitting, a run of other people's worst outputs would pass for harshness.
        """
        drawn = score.after or score
        who = drawn.evaluator, drawn.era
        period = (drawn.time or 0) // tuning.PAUSE_SECONDS
        if (sitting := self._by_period.get((*who, period))) is None:
            beside = self._by_period.get((*who, period - 1), self._by_period.get((*who, period + 1)))
            sitting = self._by_period[*who, period] = self._begin(*who) if beside is None else beside
        if not (score.after and who in self._latest):
            self._latest[who] = sitting
        return sitting

    def latest(self, evaluator: int, era: int) -> int | None:
        return self._latest.get((evaluator, era))

    def _begin(self, evaluator: int, era: int) -> int:
        if self.count >= _MOST_BY_PAUSE and (evaluator, era) in self._latest:
            return self._latest[evaluator, era]
        if self.count >= _MOST_BY_EVALUATOR and (None, era) in self._latest:
            return self._latest[None, era]
        self.count = min(self.count + 1, MOST_SITTINGS)
        self._latest[None, era] = self.count - 1
        return self.count - 1
