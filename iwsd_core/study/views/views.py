"""Copies out what the Decision page and the report draw, so that drawing holds up no scoring."""

from functools import partial

import numpy as np
from sqlite_utils import Database

from iwsd_core.arrays import Bools
from iwsd_core.methods.live.forecast import forecast
from iwsd_core.methods.paper.elimination import Elimination
from iwsd_core.methods.setup import Setup
from iwsd_core.study.cache import State
from iwsd_core.study.given_hypotheses import hypothesis_names
from iwsd_core.study.status import phase, uncovered
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.views import convergence
from iwsd_core.study.views.decision import FixedList, Snapshot
from iwsd_core.wording import cost_outlook

_UNREAD = """not exists (
    select 1 from scores cross join people on people.id = person
    where scores.output = identical.output and not excluded
)"""


def version(ledger: Ledger) -> str:
    """Changes whenever a snapshot would."""
    with ledger.reading() as db:
        state = ledger.state()
        return f"{state.revision}-{state.last_event}-{phase(db, state)}-{len(uncovered(db, state))}"


def take(ledger: Ledger, hurry: bool = False) -> Snapshot:
    """In a `hurry`, a large study leaves out its history."""
    with ledger.reading() as db:
        state = ledger.state()
        method, names, settings = state.method, state.catalogue, state.settings
        model, verdict = method.model, method.verdict
        now, ahead = phase(db, state), forecast(method)
        return Snapshot(
            title=ledger.path.stem,
            simulated=settings.simulated,
            state=now,
            scores=state.scores,
            outputs=len(state.unscored),
            scored=int(np.count_nonzero(~state.unscored)),
            shared=_shared(db, state),
            scale=settings.scale,
            tolerance=settings.tolerance,
            confidence=settings.confidence,
            bound=state.bound,
            each_category=settings.each_category,
            outlook=cost_outlook(
                ahead, names.categories, settings.tolerance, settings.step, now == "exhausted"
            ),
            wanted=ahead.wanted.tolist() if ahead else [0] * len(names.categories),
            categories=names.categories,
            tasks=names.tasks,
            models=names.models,
            limits=settings.limits.in_words(names.models),
            evaluators=len(state.given.keys() - state.excluded),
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
            uncovered=uncovered(db, state),
            replay=partial(convergence.history, ledger, convergence.Present.of(state), hurry),
            fixed_list=_fixed_list(state),
        )


def forced(setup: Setup) -> Bools:
    """By category and task: whether every model that may take the task has to."""
    return np.array(
        [
            (problem.allowed & (problem.capacity > 0)).sum(axis=1) <= problem.demand
            for problem in setup.problems
        ]
    )


def unread_twins(db: Database, category: str, task: str, model: str) -> set[str]:
    """The items on which this cell's output can only have a shared score."""
    cell = db.execute(
        f"select item from identical cross join outputs on outputs.id = identical.output where {_UNREAD}"
        " and (category, task, model) = (?, ?, ?)",
        [category, task, model],
    )
    return {item for (item,) in cell}


def _shared(db: Database, state: State) -> int:
    """Outputs that count as scored although nobody who counts has read them."""
    if not state.settings.share_identical:
        return 0
    unread = [output for (output,) in db.execute(f"select output from identical where {_UNREAD}")]
    return int(np.count_nonzero(~state.unscored[unread]))


def _fixed_list(state: State) -> FixedList | None:
    method = state.method
    if not isinstance(method, Elimination):
        return None
    if method.in_pilot:
        return FixedList(in_pilot=True)
    names = list(hypothesis_names(state.settings) or method.hypothesis_names)
    return FixedList(
        False, names, list(map(float, method.losses)), method.cutoff, list(method.fell_at), method.labels
    )
