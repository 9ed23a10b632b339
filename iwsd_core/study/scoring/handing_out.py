"""Which outputs an evaluator gets next: a check question, a second opinion, or the method's next round."""

import json
from collections.abc import Sequence

import numpy as np
from sqlite_utils import Database

from iwsd_core.errors import StudyError
from iwsd_core.study.cache import State
from iwsd_core.study.scoring import rounds, tickets
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import people
from iwsd_core.study.team.people import Person

SIMULATED = "simulated"
_FIRST_CHECK_AFTER = 3
_SCORES_BETWEEN_CHECKS = 20


def deal(ledger: Ledger, name: str, at_least: int = 1) -> list[int]:
    """The ids of the tickets that this evaluator holds, topped up with new rounds to `at_least`."""
    with ledger.writing() as db:
        person, state = people.enrol(db, name), ledger.state()
        if state.settings.simulated and not name.startswith(SIMULATED):
            raise StudyError(
                "This study holds simulated scores, so people cannot score in it. A program that scores "
                f"here needs a name that begins with '{SIMULATED}'."
            )
        if person.excluded or state.settings.paused or state.method.finished:
            return []
        tickets.renew_lease(db, person)
        if state.method.whole_rounds:
            at_least = 1
        if person.quota is not None:
            at_least = min(at_least, person.quota - state.given[person.id])
        held = tickets.held_by(db, person)
        if len(held) < at_least:
            tickets.release_idle(db)
        while len(held) < at_least and _deal_round(db, state, person):
            held = tickets.held_by(db, person)
        return held


def _deal_round(db: Database, state: State, person: Person) -> bool:
    last = db.execute(
        "select kind from tickets where person = ? order by id desc limit 1", [person.id]
    ).fetchone()
    if last == ("first",) and _deal_check(db, state, person):
        return True
    # Second opinions alternate with new rounds, so that a latecomer does not meet only a backlog.
    if last == ("second",):
        return _deal_first(db, state, person) or _deal_second(db, state, person)
    return _deal_second(db, state, person) or _deal_first(db, state, person)


def _deal_first(db: Database, state: State, person: Person) -> bool:
    takeable = state.unscored & state.catalogue.within(person.categories, person.tasks)
    takeable[state.twins.of_all(tickets.held_outputs(db) + tickets.skipped_by(db, person))] = False
    find = rounds.share_of_whole_round if state.method.whole_rounds else rounds.round_of_her_own
    share = find(db, state, person, takeable)
    if share:
        tickets.issue(db, state, person, share[1], "first", share[0])
    return share is not None


def _deal_second(db: Database, state: State, person: Person) -> bool:
    if not state.unscored.any() or state.method.finished:
        return False
    names, pool = state.catalogue, state.catalogue.pool
    wanted = db.execute(
        "select id, outputs from rounds indexed by rounds_wanting_second"
        " where wants_second and person != ? order by id desc limit 60",
        [person.id],
    ).fetchall()
    held = set(state.twins.of_all(tickets.held_outputs(db))) if wanted else set()
    for number, listed in wanted:
        outputs = json.loads(listed)
        if number in state.open_rounds or not held.isdisjoint(outputs):
            continue  # its first evaluator is still at it
        hers = [
            _scored_twin(db, state.twins.of(output))
            for output in state.twins.one_of_each(outputs)
            if not state.unscored[output]
            and person.may_score(names.categories[pool.category[output]], names.tasks[pool.task[output]])
            and not any(tickets.has_answered(db, person.id, twin) for twin in state.twins.of(output))
        ]
        if hers or state.unscored[outputs].all():
            db.execute("update rounds set wants_second = 0 where id = ?", [number])
        if hers:
            tickets.issue(db, state, person, hers, "second", number)
            return True
    return False


def _deal_check(db: Database, state: State, person: Person) -> bool:
    checks = db.execute(
        "select id, category, task, (select max(id) from tickets where output = outputs.id and person = ?"
        " and state != 'released') from outputs where id < 0 and expected not null",
        [person.id],
    ).fetchall()
    unseen = [
        check for check, category, task, met in checks if met is None and person.may_score(category, task)
    ]
    if not unseen or not state.unscored.any():
        return False
    last_met = max(met or 0 for *_, met in checks)
    gap = _SCORES_BETWEEN_CHECKS if last_met else _FIRST_CHECK_AFTER
    if not db.execute(
        "select 1 from tickets where person = ? and id > ? limit 1 offset ?", [person.id, last_met, gap - 1]
    ).fetchone():
        return False
    rng = np.random.default_rng([int(state.settings.seed), person.id, len(unseen), 2])
    tickets.issue(db, state, person, [int(rng.choice(unseen))], "check", None)
    return True


def _scored_twin(db: Database, twins: Sequence[int]) -> int:
    """The one that the first opinion was given on, so that agreement finds the two side by side."""
    return db.execute(
        "select output from scores join people on people.id = person"
        " where output in (select value from json_each(?)) and not excluded order by scores.id limit 1",
        [json.dumps(twins)],
    ).fetchone()[0]
