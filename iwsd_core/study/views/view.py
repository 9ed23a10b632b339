"""All that the pages and the report may read of a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from iwsd_core.decision.limits import Limits
from iwsd_core.methods.base import Method
from iwsd_core.methods.live.forecast import Forecast, forecast
from iwsd_core.storage import Connection, export_queries
from iwsd_core.storage.tables import extra_rows, output_rows, score_rows, twin_rows
from iwsd_core.study import settings_history
from iwsd_core.study.cache import Cache
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.criteria import folded
from iwsd_core.study.names.in_settings import limits_in_play
from iwsd_core.study.scoring import overall
from iwsd_core.study.settings import Settings
from iwsd_core.study.status import State, state_of, uncovered
from iwsd_core.study.study_file import StudyFile, read_settings
from iwsd_core.study.transfer import export_tables
from iwsd_core.study.views import convergence, what_if
from iwsd_core.study.views.decision import DecisionView, Grid
from iwsd_core.study.views.what_if import BudgetPoint, Outcome, forced
from iwsd_core.wording import cost_outlook


class ListedOutput(NamedTuple):
    item: str
    input: str
    output: str
    score: float | None  # the mean
    shared: bool  # its score was given to an identical output


class View:
    def __init__(self, file: StudyFile) -> None:
        self._file = file

    def settings(self) -> Settings:
        return self._file.settings()

    def names(self) -> Catalogue:
        with self._file.reading():
            return self._file.cache().catalogue

    def state(self) -> State:
        with self._file.reading() as db:
            return state_of(db, self._file.cache())

    def scores(self) -> int:
        """How many count now."""
        with self._file.reading():
            return self._file.cache().scores

    def has_scores(self) -> bool:
        """Any at all, excluded ones too."""
        with self._file.reading() as db:
            return score_rows.last_id(db) > 0

    def incomplete(self) -> int:
        """How many answers do not count because they lack a criterion."""
        with self._file.reading_unlocked() as db:
            return score_rows.count_incomplete(db)

    def scored_criteria(self) -> set[str]:
        """The folded names that scores were given under."""
        with self._file.reading_unlocked() as db:
            return {folded(name) for _, names, *_ in score_rows.answers_by_criteria(db) for name in names}

    def recount_under(self, settings: Settings) -> tuple[int, int]:
        """How many answers would stop counting under these settings' criteria, and how many would start."""
        with self._file.reading_unlocked() as db:
            return overall.foretell_recount(db, settings)

    def extras(self) -> list[str]:
        """The outputs' other columns, which `show` may name."""
        with self._file.reading() as db:
            return [column.name for column in extra_rows.columns(db) if column.of_outputs]

    def columns_in_use(self) -> list[str]:
        """Those of context, reference, cost, latency and sample_of that any output has."""
        with self._file.reading_unlocked() as db:
            return output_rows.columns_in_use(db)

    def settings_history(self) -> list[settings_history.Period]:
        """Oldest first."""
        with self._file.reading() as db:
            return settings_history.read(db)

    def meets_tolerance(self) -> bool:
        """A method with a rule of its own can be done without it."""
        with self._file.reading():
            cache = self._file.cache()
            within = cache.bound is not None and cache.bound <= cache.settings.tolerance
            return within or cache.method.hypothesis_list is None

    def uncovered(self) -> list[str]:
        with self._file.reading() as db:
            return uncovered(db, self._file.cache())

    def forecast(self) -> Forecast | None:
        with self.method() as method:
            return forecast(method)

    @contextmanager
    def method(self) -> Iterator[Method]:
        """To read from. Scoring waits meanwhile."""
        with self._file.reading():
            yield self._file.cache().method

    def what_if(self, changes: dict[str, Any]) -> tuple[Outcome, Grid]:
        return what_if.what_if(self._file, changes)

    def expected_score(self) -> float:
        return what_if.expected_score(self._file)

    def frontier(self, limits: Limits) -> list[BudgetPoint]:
        return what_if.frontier(self._file, limits)

    def scores_and_outputs(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The two exports, from one moment."""
        with self._file.reading_unlocked() as db:
            return export_tables.scores(db).frame(), export_tables.outputs(db).frame()

    def cell_outputs(self, cell: tuple[str, str, str], most: int) -> list[ListedOutput]:
        """The outputs behind the mean of one category, task and model, those with a score first."""
        with self._file.reading_unlocked() as db:
            rows = export_queries.cell_outputs(db, read_settings(db).share_identical, cell, most)
            unread = twin_rows.unread_items(db, *cell)
        return [ListedOutput(*row, row.score is not None and row.item in unread) for row in rows]

    def version(self) -> str:
        """Changes whenever `decision` would."""
        with self._file.reading() as db:
            cache = self._file.cache()
            return f"{cache.revision}-{cache.last_event}-{state_of(db, cache)}-{len(uncovered(db, cache))}"

    def decision(self, hurry: bool = False) -> DecisionView:
        """In a `hurry`, a large study leaves out its history."""
        with self._file.reading() as db:
            cache = self._file.cache()
            method, names, settings = cache.method, cache.catalogue, cache.settings
            model, verdict = method.model, method.verdict
            now, ahead = state_of(db, cache), forecast(method)
            return DecisionView(
                title=self._file.path.stem,
                simulated=settings.simulated,
                state=now,
                scores=cache.scores,
                outputs=len(names.ids),
                scored=int(np.count_nonzero(~cache.unscored_in_pool)),
                shared=_count_shared(db, cache),
                scale=settings.scale,
                tolerance=settings.tolerance,
                confidence=settings.confidence,
                bound=cache.bound,
                each_category=settings.each_category,
                outlook=cost_outlook(
                    ahead, names.categories, settings.tolerance, settings.scale.step, now == "exhausted"
                ),
                wanted=ahead.wanted.tolist() if ahead else [0] * len(names.categories),
                categories=names.categories,
                tasks=names.tasks,
                models=names.models,
                limits=limits_in_play(settings, names).in_words(names.models),
                evaluators=len((+cache.given).keys() - cache.excluded),
                present=names.pool.present,
                assignment=method.assignment().copy(),
                rivals=verdict.rivals.copy(),
                forced=forced(method.setup),
                missing=method.missing.copy(),
                category_bounds=verdict.category_bounds.copy(),
                weights=method.setup.weights,
                mean=model.mean.copy(),
                spread=model.spread.copy(),
                counts=model.counts.copy(),
                uncertainty=method.uncertainty().copy(),
                probabilities=method.probabilities().copy(),
                uncovered=uncovered(db, cache),
                replay=partial(convergence.history, self._file, convergence.Present.of(cache), hurry),
                hypothesis_list=method.hypothesis_list,
            )


def _count_shared(db: Connection, cache: Cache) -> int:
    """Outputs that count as scored although nobody who counts has read them."""
    if not cache.settings.share_identical:
        return 0
    unread = twin_rows.unread(db)
    return int(np.count_nonzero(~cache.unscored[unread] & (cache.catalogue.numbers[unread] >= 0)))
