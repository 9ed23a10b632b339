"""How far a study has come, for evaluators.

It is coarse and lags on purpose. A figure that moved with each score would tell her whether she had backed the
leader, and the forecast is too slow to work out for every answer.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

from iwsd_core.study.cache import Cache

_FEWEST = 10  # scores between two forecasts
_GROWTH = 0.2  # or this share of the scores so far


class Progress(NamedTuple):
    scores: int
    share: float  # of the work, in tenths, and never all of it


class _Forecast(NamedTuple):
    made_at: int  # scores
    share: float


_latest: WeakKeyDictionary[Cache, _Forecast] = WeakKeyDictionary()


def progress(cache: Cache) -> Progress:
    """The study ends when the method has enough or the outputs run out, so the nearer end counts."""
    scores, last = cache.scores, _latest.get(cache, _Forecast(0, 0))
    if scores >= last.made_at + max(_FEWEST, _GROWTH * last.made_at):
        ahead = cache.forecast()
        share = scores / (scores + math.sqrt(math.prod(ahead.scores))) if ahead else 0
        last = _latest[cache] = _Forecast(scores, share)
    share = max(last.share, 1 - float(cache.unscored_in_pool.mean()))
    return Progress(scores, min(math.floor(share * 10 + 1e-9), 9) / 10)
