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
    stuck = rounds.passed_over(db, state, people.select(db, "joined and not excluded"))
    if np.count_nonzero(state.unscored) == len(stuck):
        return "exhausted"
    if state.method.whole_rounds and not state.open_rounds and rounds.draw_whole(state, stuck) is None:
        return "exhausted"
    return "running"
