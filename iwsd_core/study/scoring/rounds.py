"""Rounds in the store, and the shared queue of those that count only when whole."""

import json
import time
from collections.abc import Sequence

from sqlite_utils import Database

from iwsd_core.arrays import Bools
from iwsd_core.methods.setup import Round
from iwsd_core.study.cache import State
from iwsd_core.study.scoring import tickets
from iwsd_core.study.team import people
from iwsd_core.study.team.people import Person


def record(db: Database, state: State, drawn: Round, person: Person | None) -> None:
    share = state.settings.overlap
    # Evenly spaced rather than by chance, so that a small study gets its share too.
    overlaps = int(drawn.number * share + 1e-9) > int((drawn.number - 1) * share + 1e-9)
    db.execute(
        "insert into rounds (id, kind, category, outputs, probability, person, wants_second)"
        " values (?, ?, ?, ?, ?, ?, ?)",
        [
            drawn.number,
            drawn.kind,
            int(drawn.category),
            json.dumps([int(output) for output in drawn.outputs]),
            float(drawn.probability),
            person and person.id,
            overlaps and person is not None and people.team_size(db) > 1,
        ],
    )
    db.execute("insert into events (round) values (?)", [drawn.number])
    state.catch_up(db)


def able_team(db: Database, state: State) -> list[Person]:
    """Those who can still be given work."""
    team = people.select(db, "joined and not excluded")
    return [person for person in team if person.quota is None or state.given[person.id] < person.quota]


def passed_over(db: Database, state: State, team: Sequence[Person]) -> list[int]:
    """Unscored outputs that someone skipped and that nobody in `team` can still take."""
    skippers: dict[int, set[int]] = {}
    for output, person in db.execute(
        "select output, person from tickets indexed by skipped_tickets where state = 'skipped' and output >= 0"
    ):
        if state.unscored[output]:
            for twin in state.twins.of(output):
                skippers.setdefault(twin, set()).add(person)
    names, pool = state.catalogue, state.catalogue.pool
    return [
        output
        for output, refused in skippers.items()
        if not any(
            person.id not in refused
            and person.may_score(names.categories[pool.category[output]], names.tasks[pool.task[output]])
            for person in team
        )
    ]


def round_of_her_own(
    db: Database, state: State, person: Person, takeable: Bools
) -> tuple[int, list[int]] | None:
    """A new round's number, and one output for each of its texts that lacks a score."""
    while takeable.any() and not state.method.finished:
        if not (drawn := state.method.draw(state.next_round, takeable)):
            break
        hers = state.twins.one_of_each(output for output in drawn.outputs if state.unscored[output])
        record(
            db, state, drawn, person if hers else None
        )  # even if shared scores fill it: they count from now
        if hers:
            return drawn.number, hers
    return None


def share_of_whole_round(
    db: Database, state: State, person: Person, takeable: Bools
) -> tuple[int, list[int]] | None:
    """A round's number and the outputs of it that this person can take, drawing new rounds if need be.

    The draw ignores who asks, or the recorded probabilities would be wrong. What she cannot take waits
    for a teammate, up to a limit of open rounds.
    """
    present = [one for one in able_team(db, state) if one.active_at > time.time() - tickets.LEASE_SECONDS]
    stuck, held = passed_over(db, state, present), tickets.held_outputs(db)
    most_open = len(state.catalogue.categories) * (int(state.settings.pilot) + 2) + 2 * len(present)
    while True:
        for number, waiting in list(state.open_rounds.items()):
            if not waiting.isdisjoint(stuck):
                db.execute("insert into events (round, dropped) values (?, 1)", [number])
                state.catch_up(db)
        if state.method.finished:
            return None
        for number, waiting in state.open_rounds.items():
            if hers := sorted(output for output in waiting if takeable[output]):
                return number, state.twins.one_of_each(hers)
        if len(state.open_rounds) >= most_open or not (drawn := draw_whole(state, held, stuck)):
            return None
        record(db, state, drawn, person)


def draw_whole(state: State, held: Sequence[int], stuck: Sequence[int] = ()) -> Round | None:
    free = state.unscored.copy()
    awaited = (output for waiting in state.open_rounds.values() for output in waiting)
    free[state.twins.of_all([*held, *stuck, *awaited])] = False
    drawn = state.method.draw(state.next_round, free)
    if drawn is None and stuck and not held and not state.open_rounds:
        # A pilot stops counting on an output only once a round that holds it has been dropped.
        hopeless = state.method.draw(state.next_round, state.unscored)
        return hopeless if hopeless and hopeless.kind == "pilot" else None
    return drawn


def reuse_scored(db: Database, state: State) -> None:
    """Run the labels that need nobody, because every output in them has a score already."""
    while state.method.whole_rounds and not state.open_rounds and not state.method.finished:
        drawn = draw_whole(state, tickets.held_outputs(db))
        if drawn is None or state.unscored[list(drawn.outputs)].any():
            return
        record(db, state, drawn, None)
