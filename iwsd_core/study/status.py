"""Where a study stands."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from sqlite_utils import Database

from iwsd_core.arrays import Bools
from iwsd_core.methods.live.forecast import forecast
from iwsd_core.methods.paper.elimination import Elimination
from iwsd_core.study.cache import State
from iwsd_core.study.given_hypotheses import hypothesis_names
from iwsd_core.study.scoring import rounds
from iwsd_core.study.team import people
from iwsd_core.wording import cost_outlook

Phase = Literal["running", "done", "exhausted", "paused"]
Cells = dict[str, dict[str, list[str]]]  # category: task: models


@dataclass(frozen=True)
class CategoryStatus:
    probability: float  # of being drawn next
    uncertainty: float
    unscored: int  # outputs
    bound: float | None = None  # on this category's own regret, in points of 1-5; None before any score
    wanted: int = 0  # about how many more texts it needs


@dataclass(frozen=True)
class Status:
    state: Phase
    scores: int
    assignment: Cells
    bound: float | None  # like the tolerance, in points of 1-5
    tolerance: float
    confidence: float
    method: str
    simulated: bool
    categories: dict[str, CategoryStatus]
    hypotheses: list[str]  # the survivors under the paper's methods; empty under the others
    each_category: bool = False
    share_identical: bool = False
    borrowed: Cells = field(default_factory=dict)  # choices that have no scores of their own
    missing: Cells = field(default_factory=dict)  # what must have a score before the study is done
    outlook: str = ""  # the scores, time and texts still needed, in words


def status(db: Database, state: State) -> Status:
    method, names, settings = state.method, state.catalogue, state.settings
    count, now, ahead = len(names.categories), phase(db, state), forecast(method)
    columns = (
        method.probabilities().tolist(),
        method.uncertainty().tolist(),
        np.bincount(names.pool.category[state.unscored], minlength=count).tolist(),
        method.verdict.category_bounds.tolist() if state.scores else [None] * count,
        ahead.wanted.tolist() if ahead else [0] * count,
    )
    survivors = []
    if isinstance(method, Elimination) and not method.in_pilot:
        listed = zip(hypothesis_names(settings) or method.hypothesis_names, method.fell_at, strict=True)
        survivors = [name for name, fell in listed if fell is None]
    return Status(
        state=now,
        scores=state.scores,
        assignment=names.named(method.assignment()),
        bound=state.bound,
        tolerance=settings.tolerance,
        confidence=settings.confidence,
        method=settings.method,
        simulated=settings.simulated,
        categories={
            name: CategoryStatus(*row) for name, *row in zip(names.categories, *columns, strict=True)
        },
        hypotheses=survivors,
        each_category=settings.each_category,
        share_identical=settings.share_identical,
        borrowed=_few(state, method.assignment() & (method.model.counts == 0)),
        missing=_few(state, method.missing),
        outlook=cost_outlook(ahead, names.categories, settings.tolerance, ran_out=now == "exhausted"),
    )


def _few(state: State, cells: Bools) -> Cells:
    """Empty if no cell is marked."""
    return {category: tasks for category, tasks in state.catalogue.named(cells).items() if tasks}


def phase(db: Database, state: State) -> Phase:
    if state.settings.paused:
        return "paused"
    if state.method.finished:
        return "done"
    left = state.unscored & ~state.method.needless
    unscored = np.count_nonzero(left)
    skips = db.execute("select count(*) from tickets indexed by skipped_tickets where state = 'skipped'")
    may_be_stalled = state.method.whole_rounds and not state.open_rounds
    if unscored > skips.fetchone()[0] * state.twins.largest and not may_be_stalled:
        return "running"
    stuck = rounds.passed_over(db, state, [one for one in rounds.able_team(db, state) if one.expected])
    if unscored == left[stuck].sum() or (may_be_stalled and rounds.draw_whole(state, [], stuck) is None):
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
