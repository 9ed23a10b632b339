"""Copies out what the Decision page and the report draw, so that drawing holds up no scoring."""

import json

import numpy as np
from sqlite_utils import Database

from iwsd_core.charts.snapshot import FixedList, History, Snapshot
from iwsd_core.methods.elimination import Elimination
from iwsd_core.methods.forecast import scores_remaining
from iwsd_core.study.hypotheses import hypothesis_names
from iwsd_core.study.ledger import Ledger
from iwsd_core.study.state import State
from iwsd_core.study.status import phase, uncovered

_HISTORY_POINTS = 120


def version(ledger: Ledger) -> str:
    """Changes whenever a snapshot would."""
    with ledger.reading() as db:
        state = ledger.state()
        return f"{state.revision}-{state.last_event}-{phase(db, state)}-{len(uncovered(db, state))}"


def take(ledger: Ledger) -> Snapshot:
    with ledger.reading() as db:
        state = ledger.state()
        method, names, settings = state.method, state.catalogue, state.settings
        model, verdict = method.model, method.verdict
        return Snapshot(
            title=ledger.path.stem,
            simulated=settings.simulated,
            state=phase(db, state),
            scores=state.scores,
            outputs=len(state.unscored),
            scale=settings.scale,
            tolerance=settings.tolerance,
            confidence=settings.confidence,
            bound=state.bound,
            remaining=None if method.whole_rounds else scores_remaining(method),
            categories=names.categories,
            tasks=names.tasks,
            models=names.models,
            limits=settings.limits.in_words(names.models),
            evaluators=len(state.given.keys() - state.excluded),
            present=names.pool.present,
            assignment=method.assignment().copy(),
            rivals=verdict.rivals.copy(),
            at_stake=np.quantile(verdict.regrets, settings.confidence, axis=0),
            mean=model.mean.copy(),
            spread=model.spread.copy(),
            counts=model.counts.copy(),
            uncertainty=method.uncertainty().copy(),
            probabilities=method.probabilities().copy(),
            uncovered=uncovered(db, state),
            history=_history(db, state),
            fixed_list=_fixed_list(state),
        )


def _history(db: Database, state: State) -> History:
    picks = np.unique(np.linspace(1, state.next_round - 1, _HISTORY_POINTS).astype(int))
    rows = db.execute(
        "select scores, bound, uncertainty from rounds"
        " where id in (select value from json_each(?)) and scores between 1 and ? and bound not null order by id",
        [json.dumps(picks.tolist()), state.scores],
    )
    points = {scores: (bound, json.loads(uncertainty)) for scores, bound, uncertainty in rows}
    if state.scores:
        points[state.scores] = (state.bound, state.method.uncertainty().tolist())
    counts = sorted(points)
    uncertainty = np.full((len(counts), len(state.catalogue.categories)), np.nan)
    for row, count in zip(uncertainty, counts, strict=True):
        row[: len(points[count][1])] = points[count][1]  # categories added later have no past
    return History(counts, np.array([points[count][0] for count in counts]), uncertainty)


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
