"""How the bound fell, worked out afresh from the scores that count now.

A bound noted at the time would still rest on scores since excluded or corrected, and on the outputs and
settings of that day.
"""

import math
import threading
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.base import Method
from iwsd_core.methods.model.score_model import refit_counts
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Event, Setup
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import event_rows, score_rows, study_row
from iwsd_core.storage.tables.event_rows import ScoreEvent
from iwsd_core.study.cache import Cache, ToMethod
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import StudyFile
from iwsd_core.study.views.decision import History

_GROWTH = 1.08  # of the scores, from one checkpoint to the next
_SMALL_SCORES, _SMALL_CELLS = 1000, 300  # up to these, a study can afford every checkpoint
_SLOW_SCORES, _SLOW_CELLS = 10_000, 1000
_CELLS_A_STRIDE = 1250  # each so many cells put one more refit between checkpoints
_LEFT_EDGE = 0.02  # of a chart, where checkpoints could not be told apart


class Point(NamedTuple):
    bound: float
    category_bounds: Floats
    uncertainty: Floats
    scored: Bools  # by category: whether it has any score

    @classmethod
    def of(cls, method: Method) -> "Point":
        verdict, scored = method.verdict, method.model.counts.sum(axis=(1, 2)) > 0
        return cls(float(verdict.bound), verdict.category_bounds.copy(), method.uncertainty().copy(), scored)


class Present(NamedTuple):
    """All that `history` needs of the study's cache, so that it can work without the lock."""

    revision: int
    settings: Settings
    setup: Setup
    to_method: ToMethod
    scores: int
    point: Point

    @classmethod
    def of(cls, cache: Cache) -> "Present":
        method = cache.method
        return cls(
            cache.revision, cache.settings, method.setup, cache.to_method, cache.scores, Point.of(method)
        )


@dataclass
class _Known:
    """One open study's checkpoints so far."""

    revision: int = -1
    last_score: int = 0  # corrections up to this id are in the points
    points: dict[int, tuple[int, Point]] = field(default_factory=dict)  # by count, with the last score's id
    lock: threading.Lock = field(default_factory=threading.Lock)


_known: WeakKeyDictionary[StudyFile, _Known] = WeakKeyDictionary()


def history(file: StudyFile, now: Present, hurry: bool = False) -> History:
    """Call it outside the study's lock. The last point is the present.

    In a `hurry`, a study whose past takes seconds to work out has only that one.
    """
    cells = now.setup.pool.present.size
    searched = any(problem.vertices is None for problem in now.setup.problems)  # too many assignments to list
    slow = now.scores > _SLOW_SCORES or cells > _SLOW_CELLS or searched
    counts = [] if hurry and slow else checkpoints(now.scores, cells)
    points = (_past(file, now, counts) if counts else {}) | {now.scores: now.point}
    return History(list(points), *map(np.array, zip(*points.values(), strict=True)))


def checkpoints(scores: int, cells: int) -> list[int]:
    """Counts below `scores`. They stay put as it grows, so that each is worked out once."""
    if scores > _SMALL_SCORES or cells > _SMALL_CELLS:
        # Between refits the score model takes scores one by one, which costs more than a fit does.
        stride = max(math.ceil(cells / _CELLS_A_STRIDE), 2 if scores > _SLOW_SCORES else 1)
        refits = refit_counts(scores)[::stride]
        return [count for count in refits if scores * _LEFT_EDGE <= count < scores]
    counts, count = [], 1
    while count < scores:
        counts.append(count)
        count = math.ceil(count * _GROWTH)
    return counts


def _past(file: StudyFile, now: Present, counts: list[int]) -> dict[int, Point]:
    known = _known.setdefault(file, _Known())
    with known.lock, file.reading_unlocked() as db:
        if study_row.read(db).revision != now.revision:
            return {}  # rebuilt meanwhile, so `now` no longer fits the file; the next poll will
        _forget_stale(db, known, now.revision)
        known.points |= _replay(db, now, set(counts) - known.points.keys())
        return {count: known.points[count][1] for count in counts}


def _forget_stale(db: Connection, known: _Known, revision: int) -> None:
    if known.revision != revision:
        known.revision, known.points = revision, {}
    elif corrected := score_rows.first_corrected(db, known.last_score):
        known.points = {count: kept for count, kept in known.points.items() if kept[0] < corrected}
    known.last_score = score_rows.last_id(db)


def _replay(db: Connection, now: Present, counts: set[int]) -> dict[int, tuple[int, Point]]:
    points: dict[int, tuple[int, Point]] = {}
    if not counts:
        return points
    method, count = make_method(now.settings.method, now.setup), 0
    unheard: list[Event] = []
    for row in event_rows.counting_now(db):
        if not (event := now.to_method.event(row)):
            continue
        unheard.append(event)
        if isinstance(row, ScoreEvent) and (count := count + 1) in counts:
            method.observe(unheard)
            points[count], unheard = (row.id, Point.of(method)), []
            if len(points) == len(counts):
                break
    return points
