"""The assignment under other limits, from the scores so far. Nothing is saved."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iwsd_core.arrays import Bools
from iwsd_core.decision.assignment import Assignment, assignments
from iwsd_core.decision.inputs import category_weights
from iwsd_core.decision.limits import Limits
from iwsd_core.methods.verdict import Verdict
from iwsd_core.study.ledger import Ledger
from iwsd_core.study.state import State

_BUDGETS_TRIED = 12


@dataclass(frozen=True)
class Outcome:
    assignment: dict[str, dict[str, list[str]]]
    score: float | None  # expected, per task, on the study's scale; None before any score
    bound: float | None
    price: float  # of one category's tasks, averaged by weight


def what_if(ledger: Ledger, changes: dict[str, Any]) -> tuple[Outcome, Bools, Bools]:
    """The outcome, then its assignment and every hypothesis's own as arrays."""
    with ledger.reading():
        state = ledger.state()
        settings = state.settings.changed(changes)
        weights = category_weights(state.catalogue.categories, settings.weights)
        problems = _problems(state, settings.limits)
        verdict = Verdict(state.method.model, problems, weights, settings.confidence)
        outcome = Outcome(
            state.catalogue.named(verdict.assignment),
            _expected(state, verdict) if state.scores else None,
            verdict.bound if state.scores else None,
            float(verdict.assignment.sum(axis=1) @ problems[0].prices @ weights),
        )
        return outcome, verdict.assignment, verdict.rivals


def frontier(ledger: Ledger, limits: Limits) -> list[tuple[float, float, float]]:
    """(budget, price, expected score) from the cheapest budget that works to one that no longer binds."""
    with ledger.reading():
        state = ledger.state()
        setup, model = state.method.setup, state.method.model
        free = _problems(state, replace(limits, budget=None))
        prices = free[0].prices
        least = max(problem.least_price() for problem in set(free))
        most = (Verdict(model, free, setup.weights, setup.confidence).assignment.sum(axis=1) @ prices).max()
        points: dict[bytes, tuple[float, float, float]] = {}
        for budget in np.unique(np.linspace(least, max(most, least), _BUDGETS_TRIED)).tolist():
            problems = _problems(state, replace(limits, budget=budget))
            verdict = Verdict(model, problems, setup.weights, setup.confidence)
            spent = verdict.assignment.sum(axis=1) @ prices
            point = (float(spent.max()), float(spent @ setup.weights), _expected(state, verdict))
            points.setdefault(verdict.assignment.tobytes(), point)
        return list(points.values())


def _problems(state: State, limits: Limits) -> list[Assignment]:
    names = state.catalogue
    return assignments(names.categories, names.tasks, names.models, names.pool.present, limits)


def _expected(state: State, verdict: Verdict) -> float:
    return state.settings.scale[0] + (min(max(verdict.expected_score, 1), 5) - 1) * state.settings.step
