"""Where a study stands."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from sqlite_utils import Database

from iwsd_core.methods.elimination import Elimination
from iwsd_core.study import people, rounds
from iwsd_core.study.hypotheses import hypothesis_names
from iwsd_core.study.state import State

Phase = Literal["running", "done", "exhausted", "paused"]


@dataclass(frozen=True)
class CategoryStatus:
    probability: float  # of being drawn next
    uncertainty: float
    unscored: int  # outputs


@dataclass(frozen=True)
class Status:
    state: Phase
    scores: int
    assignment: dict[str, dict[str, list[str]]]
    bound: float | None  # like the tolerance, in points of 1-5
    tolerance: float
    confidence: float
    method: str
    simulated: bool
    categories: dict[str, CategoryStatus]
    hypotheses: list[str]  # the survivors under the paper's methods; empty under the others


def status(db: Database, state: State) -> Status:
    method, names, settings = state.method, state.catalogue, state.settings
    unscored = np.bincount(names.pool.category[state.unscored], minlength=len(names.categories))
    columns = zip(names.categories, method.probabilities(), method.uncertainty(), unscored, strict=True)
    survivors = []
    if isinstance(method, Elimination) and not method.in_pilot:
        listed = zip(hypothesis_names(settings) or method.hypothesis_names, method.fell_at, strict=True)
        survivors = [name for name, fell in listed if fell is None]
    return Status(
        state=phase(db, state),
        scores=state.scores,
        assignment=names.named(method.assignment()),
        bound=state.bound,
        tolerance=settings.tolerance,
        confidence=settings.confidence,
        method=settings.method,
        simulated=settings.simulated,
        categories={name: CategoryStatus(float(p), float(u), int(n)) for name, p, u, n in columns},
        hypotheses=survivors,
    )


def phase(db: Database, state: State) -> Phase:
    if state.settings.paused:
        return "paused"
    if state.method.finished:
        return "done"
    unscored = np.count_nonzero(state.unscored)
    skips = db.execute("select count(*) from tickets indexed by skipped_tickets where state = 'skipped'")
    may_be_stalled = state.method.whole_rounds and not state.open_rounds
    if unscored > skips.fetchone()[0] and not may_be_stalled:
        return "running"
    stuck = rounds.passed_over(db, state, rounds.able_team(db, state))
    if unscored == len(stuck) or (may_be_stalled and rounds.draw_whole(state, [], stuck) is None):
        return "exhausted"
    return "running"


def uncovered(db: Database, state: State) -> list[str]:
    """The tasks and categories with outputs left that everyone's limits or quota rule out."""
    names, team = state.catalogue, rounds.able_team(db, state)
    if not people.team_size(db) or any(not person.categories and not person.tasks for person in team):
        return []
    left = np.unique(names.pool.cell[state.unscored] // len(names.models))
    pairs = [
        (names.categories[k], names.tasks[t]) for k, t in zip(*np.divmod(left, len(names.tasks)), strict=True)
    ]
    return [
        f"{pair[1]} in {pair[0]}" for pair in pairs if not any(person.may_score(*pair) for person in team)
    ]
