"""The assignment under other limits, from the scores so far. Nothing is saved."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iwsd_core.charts.assignment import Grid
from iwsd_core.charts.frontier import Stop
from iwsd_core.decision.assignment import assignments
from iwsd_core.decision.inputs import category_weights
from iwsd_core.decision.limits import Limits
from iwsd_core.methods.setup import Setup
from iwsd_core.methods.verdict import Verdict
from iwsd_core.study.cache import State
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.views import forced

_BUDGETS_TRIED = 12


@dataclass(frozen=True)
class Outcome:
    assignment: dict[str, dict[str, list[str]]]
    score: float | None  # expected, per task, on the study's scale; None before any score
    bound: float | None
    price: float  # of one category's tasks, averaged by weight


def what_if(ledger: Ledger, changes: dict[str, Any]) -> tuple[Outcome, Grid]:
    """The outcome, and its assignment as the pages draw it."""
    with ledger.reading():
        state = ledger.state()
        names, setup = state.catalogue, _setup(state, state.settings.changed(changes))
        verdict = state.method.verdict_under(setup)
        outcome = Outcome(
            names.named(verdict.assignment),
            _expected(state, verdict) if state.scores else None,
            float(verdict.bound) if state.scores else None,
            float(verdict.assignment.sum(axis=1) @ setup.problems[0].prices @ setup.weights),
        )
        evidence = verdict.rivals.mean(axis=0), state.method.model.counts.copy(), forced(setup)
        return outcome, Grid(names.categories, names.tasks, names.models, verdict.assignment, *evidence)


def expected_score(ledger: Ledger) -> float:
    """Of the present assignment, without the cost of its bound."""
    with ledger.reading():
        state = ledger.state()
        return _expected(state, state.method.verdict)


def frontier(ledger: Ledger, limits: Limits) -> list[Stop]:
    """From the cheapest budget that works to one that no longer binds."""
    with ledger.reading():
        state = ledger.state()
        method = state.method

        def within(budget: float | None) -> Setup:
            return _setup(state, replace(state.settings, limits=replace(limits, budget=budget)))

        free = within(None)
        prices = free.problems[0].prices
        least = max(problem.least_price() for problem in set(free.problems))
        most = (method.verdict_under(free).assignment.sum(axis=1) @ prices).max()
        stops: dict[bytes, Stop] = {}
        for budget in np.unique(np.linspace(least, max(most, least), _BUDGETS_TRIED)).tolist():
            verdict = method.verdict_under(within(budget))
            spent = verdict.assignment.sum(axis=1) @ prices
            lacking = caveat(bases(method.model.counts, verdict.assignment))
            stop = Stop(float(spent.max()), float(spent @ free.weights), _expected(state, verdict), lacking)
            stops.setdefault(verdict.assignment.tobytes(), stop)
        return list(stops.values())


def _setup(state: State, settings: Settings) -> Setup:
    names = state.catalogue
    return replace(
        state.method.setup,
        problems=assignments(
            names.categories, names.tasks, names.models, names.pool.present, settings.limits
        ),
        weights=category_weights(names.categories, settings.weights),
        confidence=settings.confidence,
        each_category=settings.each_category,
    )


def _expected(state: State, verdict: Verdict) -> float:
    return state.settings.scale[0] + (min(max(verdict.expected_score, 1), 5) - 1) * state.settings.step
