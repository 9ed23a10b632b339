"""The assignment under other limits, from the scores so far. Nothing is saved."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from iwsd_core.arrays import Bools
from iwsd_core.decision.limits import Limits
from iwsd_core.methods.setup import Setup
from iwsd_core.methods.verdict import Verdict
from iwsd_core.study.cache import Cache, method_setup
from iwsd_core.study.study_file import StudyFile
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.decision import Grid

_BUDGETS_TRIED = 12


@dataclass(frozen=True)
class Outcome:
    assignment: dict[str, dict[str, list[str]]]
    score: float | None  # expected, per task, on the study's scale; None before any score
    bound: float | None
    price: float  # of one category's tasks, averaged by weight


class BudgetPoint(NamedTuple):
    """The best assignment at one budget."""

    budget: float
    price: float
    score: float  # expected
    caveat: str  # where some of its choices have no scores


def what_if(file: StudyFile, changes: dict[str, Any]) -> tuple[Outcome, Grid]:
    """The outcome, and its assignment as the pages draw it."""
    with file.reading():
        cache = file.cache()
        names, setup = cache.catalogue, method_setup(cache.catalogue, cache.settings.changed(changes))
        verdict = cache.method.verdict_under(setup)
        outcome = Outcome(
            names.named(verdict.assignment),
            _expected(cache, verdict) if cache.scores else None,
            float(verdict.bound) if cache.scores else None,
            float(verdict.assignment.sum(axis=1) @ setup.problems[0].prices @ setup.weights),
        )
        evidence = verdict.rivals.mean(axis=0), cache.method.model.counts.copy(), forced(setup)
        return outcome, Grid(names.categories, names.tasks, names.models, verdict.assignment, *evidence)


def expected_score(file: StudyFile) -> float:
    """Of the present assignment, without the cost of its bound."""
    with file.reading():
        cache = file.cache()
        return _expected(cache, cache.method.verdict)


def frontier(file: StudyFile, limits: Limits) -> list[BudgetPoint]:
    """From the cheapest budget that works to one that no longer binds."""
    with file.reading():
        cache = file.cache()
        method = cache.method

        def within(budget: float | None) -> Setup:
            return method_setup(
                cache.catalogue, replace(cache.settings, limits=replace(limits, budget=budget))
            )

        free = within(None)
        prices = free.problems[0].prices
        least = max(problem.least_price() for problem in set(free.problems))
        most = (method.verdict_under(free).assignment.sum(axis=1) @ prices).max()
        points: dict[bytes, BudgetPoint] = {}
        for budget in np.unique(np.linspace(least, max(most, least), _BUDGETS_TRIED)).tolist():
            verdict = method.verdict_under(within(budget))
            spent = verdict.assignment.sum(axis=1) @ prices
            lacking = caveat(bases(method.model.counts, verdict.assignment))
            point = BudgetPoint(
                float(spent.max()), float(spent @ free.weights), _expected(cache, verdict), lacking
            )
            points.setdefault(verdict.assignment.tobytes(), point)
        return list(points.values())


def forced(setup: Setup) -> Bools:
    """By category and task: whether every model that may take the task has to."""
    return np.array([(it.allowed & (it.capacity > 0)).sum(axis=1) <= it.demand for it in setup.problems])


def _expected(cache: Cache, verdict: Verdict) -> float:
    return float(cache.settings.scale.from_points(verdict.expected_score))
