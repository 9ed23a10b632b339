"""Storing what an evaluator says to a ticket: a score, a correction or a skip."""

import time
from numbers import Integral
from typing import NamedTuple

from sqlite_utils import Database

from iwsd_core.errors import StudyError
from iwsd_core.study.scoring import rounds, tickets
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import people
from iwsd_core.study.team.people import Person

LONGEST_COMMENT = 5000


class Given(NamedTuple):
    """A score to append, with what is known of it."""

    output: int
    person: int
    value: float
    comment: str = ""
    time: float | None = None
    seconds: float | None = None
    round: int | None = None
    probability: float | None = None
    key: str | None = None


def submit(
    ledger: Ledger,
    ticket: int,
    score: float,
    comment: str | None = None,
    *,
    key: str | None = None,
    seconds: float | None = None,
) -> None:
    """A `key` seen before stores nothing.

    A correction with no comment keeps the earlier one.
    """
    comment = None if comment is None else _checked(comment)
    with ledger.writing() as db:
        state = ledger.state()
        value = state.settings.check_score(score)
        person, output, number, probability = _look_up(db, ticket)
        if key and db.execute("select 1 from scores where key = ?", [key]).fetchone():
            return
        if comment is None:
            earlier = db.execute(
                "select comment from current_scores where output = ? and person = ?", [output, person.id]
            ).fetchone()
            comment = earlier[0] if earlier else ""
        append(db, Given(output, person.id, value, comment, time.time(), seconds, number, probability, key))
        # After a late score she may hold the same output again, on a newer ticket.
        db.execute(
            "update tickets indexed by tickets_of_output set state = iif(id = ?, 'scored', 'released')"
            " where output = ? and person = ?",
            [int(ticket), output, person.id],
        )
        tickets.release_twins_of(db, state, person, output)
        tickets.renew_lease(db, person)
        if state.method.whole_rounds:
            rounds.reuse_scored(db, ledger.state())


def skip(ledger: Ledger, ticket: int, comment: str = "") -> None:
    """A score already given stands."""
    comment = _checked(comment)
    with ledger.writing() as db:
        person, output, *_ = _look_up(db, ticket)
        hers = [output, person.id]
        db.execute(
            "update tickets indexed by tickets_of_output set state = 'released'"
            " where output = ? and person = ? and state != 'scored'",
            hers,
        )
        if not db.execute("select 1 from scores where output = ? and person = ?", hers).fetchone():
            db.execute(
                "update tickets set state = 'skipped', comment = ? where id = ?", [comment, int(ticket)]
            )
        tickets.release_twins_of(db, ledger.state(), person, output)
        tickets.renew_lease(db, person)


def append(db: Database, given: Given) -> None:
    stored = db.conn.execute(
        "insert into scores (output, person, value, comment, time, seconds, round, probability, key, corrects)"
        " values (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, exists (select 1 from scores where output = ?1 and person = ?2))",
        tuple(given),
    )
    db.conn.execute("insert into events (score) values (?)", [stored.lastrowid])


def _look_up(db: Database, ticket: int) -> tuple[Person, int, int | None, float | None]:
    """The ticket's evaluator, output, round and that round's probability."""
    row = None
    if isinstance(ticket, Integral) and 0 < ticket < 2**63:
        row = db.execute(
            "select tickets.person, output, round, probability from tickets"
            " left join rounds on rounds.id = round where tickets.id = ?",
            [int(ticket)],
        ).fetchone()
    if not row:
        raise StudyError(f"There is no ticket {ticket!r}. Use the id of one that `next` returned.")
    return people.select(db, "id = ?", [row[0]])[0], row[1], row[2], row[3]


def _checked(comment: object) -> str:
    if not isinstance(comment, str) or len(comment) > LONGEST_COMMENT:
        raise StudyError(f"A comment must be text of at most {LONGEST_COMMENT:,} characters.")
    return comment.encode(errors="replace").decode()  # half an emoji cannot be stored
