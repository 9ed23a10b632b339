"""How the bound fell, worked out afresh from the scores that count now.

A bound noted at the time would still rest on scores since excluded or corrected, and on the outputs and
settings of that day.
"""

import json
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from sqlite_utils import Database

from iwsd_core.arrays import Bools, Floats
from iwsd_core.methods.base import Method
from iwsd_core.methods.model.score_model import refit_counts
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Dropped, Event, Round, Score, Setup
from iwsd_core.study.cache import State
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.views.decision import History

_GROWTH = 1.08  # of the scores, from one checkpoint to the next
_SMALL_SCORES, _SMALL_CELLS = 1000, 300  # up to these, a study can afford every checkpoint
_SLOW_SCORES, _SLOW_CELLS = 10_000, 1000
_CELLS_A_STRIDE = 1250  # each so many cells put one more refit between checkpoints
_LEFT_EDGE = 0.02  # of a chart, where checkpoints could not be told apart

# A correction takes the place of the score that it corrects, as if that had been right at once.
_EVENTS = """
select dropped, s.id, s.output, s.person,
       (select value from scores where output = s.output and person = s.person order by id desc limit 1),
       rounds.id, kind, category, outputs, rounds.probability
from events left join scores s on s.id = events.score left join people on people.id = s.person
     left join rounds on rounds.id = events.round
where s.id is null or (s.output >= 0 and not corrects and not excluded) order by events.id
"""
_FIRST_CORRECTED = """
select min(first.id) from scores correction cross join scores first using (output, person)
where correction.id > ? and correction.corrects and output >= 0
"""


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
    """All that `history` needs of the study's state, so that it can work without the lock."""

    revision: int
    settings: Settings
    setup: Setup
    scores: int
    point: Point

    @classmethod
    def of(cls, state: State) -> "Present":
        return cls(state.revision, state.settings, state.method.setup, state.scores, Point.of(state.method))


@dataclass
class _Known:
    """One open study's checkpoints so far."""

    revision: int = -1
    last_score: int = 0  # corrections up to this id are in the points
    points: dict[int, tuple[int, Point]] = field(default_factory=dict)  # by count, with the last score's id
    lock: threading.Lock = field(default_factory=threading.Lock)


_known: WeakKeyDictionary[Ledger, _Known] = WeakKeyDictionary()


def history(ledger: Ledger, now: Present, hurry: bool = False) -> History:
    """Call it outside the study's lock. The last point is the present.

    In a `hurry`, a study whose past takes seconds to work out has only that one.
    """
    cells = now.setup.pool.present.size
    slow = now.scores > _SLOW_SCORES or cells > _SLOW_CELLS
    counts = [] if hurry and slow else checkpoints(now.scores, cells)
    points = (_past(ledger, now, counts) if counts else {}) | {now.scores: now.point}
    return History(list(points), *map(np.array, zip(*points.values(), strict=True)))


def checkpoints(scores: int, cells: int) -> list[int]:
    """Counts below `scores`. They stay put as it grows, so that each is worked out once."""
    if scores > _SMALL_SCORES or cells > _SMALL_CELLS:
        # Between refits the score model takes scores one by one, which costs more than a fit does.
        refits = refit_counts(scores)[:: math.ceil(cells / _CELLS_A_STRIDE)]
        return [count for count in refits if scores * _LEFT_EDGE <= count < scores]
    counts, count = [], 1
    while count < scores:
        counts.append(count)
        count = math.ceil(count * _GROWTH)
    return counts


def _past(ledger: Ledger, now: Present, counts: list[int]) -> dict[int, Point]:
    known = _known.setdefault(ledger, _Known())
    with known.lock, ledger.aside() as db:
        if db.execute("select revision from study").fetchone()[0] != now.revision:
            return {}  # rebuilt meanwhile, so `now` no longer fits the file; the next poll will
        _forget_stale(db, known, now.revision)
        known.points |= _replay(db, now, set(counts) - known.points.keys())
        return {count: known.points[count][1] for count in counts}


def _forget_stale(db: Database, known: _Known, revision: int) -> None:
    if known.revision != revision:
        known.revision, known.points = revision, {}
    elif corrected := db.execute(_FIRST_CORRECTED, [known.last_score]).fetchone()[0]:
        known.points = {count: kept for count, kept in known.points.items() if kept[0] < corrected}
    known.last_score = db.execute("select coalesce(max(id), 0) from scores").fetchone()[0]


def _replay(db: Database, now: Present, counts: set[int]) -> dict[int, tuple[int, Point]]:
    points: dict[int, tuple[int, Point]] = {}
    if not counts:
        return points
    method, count = make_method(now.settings.method, now.setup), 0
    unheard: list[Event] = []
    for score_id, event in _events(db, now.settings):
        unheard.append(event)
        if isinstance(event, Score) and (count := count + 1) in counts:
            method.observe(unheard)
            points[count], unheard = (score_id, Point.of(method)), []
            if len(points) == len(counts):
                break
    return points


def _events(db: Database, settings: Settings) -> Iterator[tuple[int, Event]]:
    for dropped, score_id, output, person, value, number, kind, category, outputs, chance in db.execute(
        _EVENTS
    ):
        if dropped:
            yield 0, Dropped(number)
        elif number is not None:
            yield 0, Round(number, kind, category, tuple(json.loads(outputs)), chance)
        else:
            yield score_id, Score(output, person, settings.to_points(value))
