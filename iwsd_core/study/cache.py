"""What a process keeps in memory of a study. All of it can be rebuilt from the file."""

from collections import Counter

import numpy as np

from iwsd_core.decision.assignment import assignments
from iwsd_core.decision.inputs import category_weights
from iwsd_core.methods.registry import make_method
from iwsd_core.methods.setup import Dropped, Event, Round, Score, Setup
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import event_rows, person_rows, study_row
from iwsd_core.storage.tables.event_rows import EventRow, RoundEvent, ScoreEvent
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.given_hypotheses import hypothesis_array, hypothesis_names
from iwsd_core.study.scale import Scale
from iwsd_core.study.settings import Settings
from iwsd_core.study.twins import Twins


class Cache:
    def __init__(self, db: Connection) -> None:
        saved = study_row.read(db)
        self.revision, self.saved_settings = saved.revision, saved.settings
        self.settings = Settings.from_json(saved.settings)
        self.catalogue = Catalogue.load(db, self.settings.share_identical)
        self.twins = Twins(self.catalogue.pool.first_identical)
        self.method = make_method(self.settings.method, method_setup(self.catalogue, self.settings))
        self.unscored = np.ones(len(self.catalogue.pool.item), dtype=bool)  # a twin's score will do
        self.scores = 0  # people's own, if they count
        self.given: Counter[int] = Counter()  # by person, check questions included
        self.next_round = 1
        self.last_event = 0
        self.excluded = {person.id for person in person_rows.everyone(db) if person.excluded}

    @property
    def bound(self) -> float | None:
        return float(self.method.verdict.bound) if self.scores else None

    def catch_up(self, db: Connection) -> None:
        """Take in what was stored since the last call, by any process."""
        events: list[Event] = []
        for event_id, row in event_rows.since(db, self.last_event):
            self.last_event = event_id
            if isinstance(row, RoundEvent):
                self.next_round = row.number + 1
            elif isinstance(row, ScoreEvent):
                self.given[row.person] += not row.corrects
                if row.output < 0 or row.person in self.excluded:
                    continue
                self.scores += not row.corrects
                for output in self.twins.of(row.output):
                    self.unscored[output] = False
            events.append(method_event(row, self.settings.scale))
        if events:
            self.method.observe(events)


def method_setup(names: Catalogue, settings: Settings) -> Setup:
    return Setup(
        pool=names.pool,
        problems=assignments(
            names.categories, names.tasks, names.models, names.pool.present, settings.limits
        ),
        weights=category_weights(names.categories, settings.weights),
        tolerance=settings.tolerance,
        confidence=settings.confidence,
        seed=settings.seed,
        each_category=settings.each_category,
        hypotheses=hypothesis_array(settings, names),
        hypothesis_names=hypothesis_names(settings),
        r0=settings.r0,
        pilot=settings.pilot,
    )


def method_event(row: EventRow, scale: Scale) -> Event:
    if isinstance(row, ScoreEvent):
        return Score(row.output, row.person, scale.to_points(row.value))
    return Round(*row) if isinstance(row, RoundEvent) else Dropped(row.number)
