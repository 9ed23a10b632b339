"""Tickets: issuing them, reading them, and taking them back."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlite_utils import Database

from iwsd_core.study.cache import State
from iwsd_core.study.team.people import Person

LEASE_SECONDS = 600
_RENEW_SECONDS = 5  # a lease is not renewed more often, since each renewal is a write to disk


@dataclass(frozen=True)
class Ticket:
    """One output handed to one evaluator."""

    id: int
    category: str
    item: str
    task: str
    model: str
    input: str
    prompt: str
    output: str
    position: int  # among the `size` outputs dealt together for this text, from 1
    size: int


def read(db: Database, ticket: int) -> Ticket:
    row = db.execute(
        "select tickets.id, category, item, task, model, source.text, prompt.text, outputs.output, position, size"
        " from tickets join outputs on outputs.id = tickets.output"
        " join texts source on source.id = input join texts prompt on prompt.id = outputs.prompt"
        " where tickets.id = ?",
        [ticket],
    ).fetchone()
    return Ticket(*row)


def issue(
    db: Database, state: State, person: Person, outputs: Sequence[int], kind: str, round_number: int | None
) -> None:
    """Shuffled, but with each text's outputs together, and within those each task's."""
    pool, outputs = state.catalogue.pool, list(outputs)
    if person.quota is not None:
        outputs = outputs[: person.quota - state.given[person.id] - len(held_by(db, person))]
    rng = np.random.default_rng([int(state.settings.seed), round_number or 0, person.id, 1])
    texts: defaultdict[int, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for output in rng.permutation(outputs).tolist():
        item, task = (pool.item[output], pool.task[output]) if output >= 0 else (-1, -1)
        texts[item][task].append(output)
    for tasks in texts.values():
        together = [output for alike in tasks.values() for output in alike]
        size = len(together)
        if kind == "check":  # "1 of 1" would give it away, so it poses as the start of a round like her last
            size = db.execute(
                "select size from tickets where person = ? order by id desc", [person.id]
            ).fetchone()[0]
        db.conn.executemany(
            "insert into tickets (output, person, round, kind, position, size, issued)"
            " values (?, ?, ?, ?, ?, ?, ?)",
            [
                (output, person.id, round_number, kind, n, size, time.time_ns() // 1000)
                for n, output in enumerate(together, 1)
            ],
        )


def held_by(db: Database, person: Person) -> list[int]:
    """The ids of this person's unanswered tickets, in order."""
    rows = db.execute(
        "select id from tickets indexed by open_tickets where state = 'open' and person = ? order by id",
        [person.id],
    )
    return [ticket for (ticket,) in rows]


def held_outputs(db: Database) -> list[int]:
    rows = db.execute(
        "select output from tickets indexed by open_tickets where state = 'open' and output >= 0"
    )
    return [output for (output,) in rows]


def skipped_by(db: Database, person: Person) -> list[int]:
    rows = db.execute(
        "select output from tickets indexed by skipped_tickets"
        " where state = 'skipped' and person = ? and output >= 0",
        [person.id],
    )
    return [output for (output,) in rows]


def renew_lease(db: Database, person: Person) -> None:
    if abs(time.time() - person.active_at) > _RENEW_SECONDS:
        db.execute("update people set active_at = ? where id = ?", [time.time(), person.id])


def release_idle(db: Database) -> None:
    db.execute(
        "update tickets indexed by open_tickets set state = 'released'"
        " where state = 'open' and (select active_at from people where id = person) < ?",
        [time.time() - LEASE_SECONDS],
    )


def release(db: Database, person: Person) -> None:
    db.execute("update tickets set state = 'released' where state = 'open' and person = ?", [person.id])


def release_twins_of(db: Database, state: State, person: Person, output: int) -> None:
    """After a late answer, she may hold the same text under another model."""
    db.conn.executemany(
        "update tickets set state = 'released' where output = ? and person = ? and state = 'open'",
        [(twin, person.id) for twin in state.twins.of(output) if twin != output],
    )


def release_repeats(db: Database, state: State) -> None:
    """Take back what would have a text read twice, now that sharing is on or scores have come from elsewhere."""
    held = db.execute(
        "select id, output, person, kind from tickets indexed by open_tickets"
        " where state = 'open' and output >= 0 order by id"
    )
    seen: set[int] = set()
    for ticket, output, person, kind in held.fetchall():
        twins = state.twins.of(output)
        if len(twins) < 2:
            continue
        needless = twins[0] in seen or (kind == "first" and not state.unscored[output])
        if needless or any(has_answered(db, person, twin) for twin in twins):
            db.execute("update tickets set state = 'released' where id = ?", [ticket])
        else:
            seen.add(twins[0])


def has_answered(db: Database, person: int, output: int) -> bool:
    """With a score or a skip."""
    return bool(
        db.execute(
            "select 1 from scores where output = :output and person = :person union all"
            " select 1 from tickets indexed by tickets_of_output"
            " where output = :output and person = :person and state = 'skipped'",
            {"output": output, "person": person},
        ).fetchone()
    )
