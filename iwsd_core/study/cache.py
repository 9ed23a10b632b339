"""What a process remembers of a study. All of it can be rebuilt from the file."""

import json
from collections import Counter, defaultdict

import numpy as np
from sqlite_utils import Database

from iwsd_core.decision.assignment import assignments
from iwsd_core.decision.inputs import category_weights
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Dropped, Event, Round, Score, Setup
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.given_hypotheses import hypothesis_array
from iwsd_core.study.settings import Settings
from iwsd_core.study.twins import Twins

_EVENTS = """
select events.id, dropped, scores.output, scores.person, value, corrects,
       rounds.id, kind, category, outputs, rounds.probability
from events left join scores on scores.id = events.score left join rounds on rounds.id = events.round
where events.id > ? order by events.id
"""


class State:
    def __init__(self, db: Database) -> None:
        self.revision, self.saved_settings = db.execute("select revision, settings from study").fetchone()
        self.settings = settings = Settings.from_json(self.saved_settings)
        self.catalogue = names = Catalogue.load(db, settings.share_identical)
        self.twins = Twins(names.pool.first_identical)
        setup = Setup(
            pool=names.pool,
            problems=assignments(
                names.categories, names.tasks, names.models, names.pool.present, settings.limits
            ),
            weights=category_weights(names.categories, settings.weights),
            tolerance=settings.tolerance,
            confidence=settings.confidence,
            seed=int(settings.seed),
            each_category=settings.each_category,
            hypotheses=hypothesis_array(settings, names),
            r0=settings.r0,
            pilot=int(settings.pilot),
        )
        self.method = make_method(settings.method, setup)
        self.unscored = np.ones(len(names.pool.item), dtype=bool)  # a twin's score will do
        self.scores = 0  # people's own, if they count
        self.given: Counter[int] = Counter()  # by person, check questions included
        self.open_rounds: dict[int, set[int]] = {}  # whole rounds, and the outputs each still waits for
        self.next_round = 1
        self.last_event = 0
        self._waiting: defaultdict[int, list[int]] = defaultdict(list)  # output: its open rounds
        self.excluded = {person for (person,) in db.execute("select id from people where excluded")}

    @property
    def bound(self) -> float | None:
        return float(self.method.verdict.bound) if self.scores else None

    def catch_up(self, db: Database) -> None:
        """Take in what was stored since the last call, by any process."""
        events: list[Event] = []
        rows = db.execute(_EVENTS, [self.last_event])
        for self.last_event, dropped, output, person, value, corrects, *drawn in rows:
            number, kind, category, outputs, probability = drawn
            if dropped:
                self.open_rounds.pop(number, None)
                events.append(Dropped(number))
            elif number is not None:
                events.append(
                    self._drawn(Round(number, kind, category, tuple(json.loads(outputs)), probability))
                )
            else:
                self.given[person] += not corrects
                if output >= 0 and person not in self.excluded:
                    self.scores += not corrects
                    events.append(self._scored(Score(output, person, self.settings.to_points(value))))
        if events:
            self.method.observe(events)

    def _drawn(self, drawn: Round) -> Round:
        self.next_round = drawn.number + 1
        if self.method.whole_rounds and drawn.kind in ("pilot", "label"):
            for output in drawn.outputs:
                if self.unscored[output]:
                    self.open_rounds.setdefault(drawn.number, set()).add(output)
                    self._waiting[output].append(drawn.number)
        return drawn

    def _scored(self, score: Score) -> Score:
        for output in self.twins.of(score.output):
            self.unscored[output] = False
            for number in self._waiting.pop(output, ()):
                if number in self.open_rounds:
                    self.open_rounds[number].discard(output)
                    if not self.open_rounds[number]:
                        del self.open_rounds[number]
        return score
