"""What an evaluator's page may know. No model, item or standing ever passes through here.

The page knows a ticket by a name made of its id and the moment it was issued. Ids alone come round again
when a backup is restored, and a page left open would then score the wrong outputs.
"""

from collections.abc import Collection
from typing import Any

from sqlite_utils import Database

from iwsd_core.errors import StudyError
from iwsd_core.study.scoring import handing_out, tickets
from iwsd_core.study.status import phase
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import people
from iwsd_core.study.team.people import Person

HELD = 5  # the ticket on screen and those ahead
TICKET_NAME = r"^[0-9]{1,15}-[0-9]{1,18}$"
_RECENT = 10
_SHOWN = ("task", "input", "prompt", "output", "position", "size")


def desk(ledger: Ledger, name: str, have: Collection[str], active: bool, with_recent: bool) -> dict[str, Any]:
    """Her tickets in order; those the page has go by name alone. An idle page neither draws nor renews its lease."""
    with ledger.writing() if active else ledger.reading() as db:
        held = handing_out.deal(ledger, name, HELD) if active else tickets.held_by(db, people.find(db, name))
        person, state = people.find(db, name), ledger.state()
        settings, given = state.settings, state.given[person.id]
        if person.excluded or (person.quota is not None and given >= person.quota):
            standing = "enough"
        else:
            standing = phase(db, state)
        named = {_name(db, ticket): ticket for ticket in (held if standing == "running" else ())}
        recent = db.execute(
            "select tickets.id, value, s.comment from tickets left join current_scores s using (output, person)"
            " where person = ? and state in ('scored', 'skipped') order by tickets.id desc limit ?",
            [person.id, _RECENT * with_recent],
        ).fetchall()
        return {
            **{"name": name, "state": standing, "count": given, "quota": person.quota},
            **{"scale": settings.scale, "rubric": settings.rubric, "criterion": settings.criterion},
            "tickets": [{"id": it} if it in have else _blind(db, ticket) for it, ticket in named.items()],
            "gone": [
                it for it in have if it not in named and _state(db, person, it) not in ("open", "released")
            ],
            "recent": [
                _blind(db, ticket) | {"score": score, "comment": comment or ""}
                for ticket, score, comment in reversed(recent)
            ],
        }


def own_ticket(ledger: Ledger, evaluator: str, ticket_name: str) -> tickets.Ticket:
    with ledger.reading() as db:
        if not _state(db, people.find(db, evaluator), ticket_name):
            raise StudyError("The study has no record of giving you that output. It may have been restored.")
        return tickets.read(db, int(ticket_name.partition("-")[0]))


def _name(db: Database, ticket: int) -> str:
    return db.execute("select id || '-' || issued from tickets where id = ?", [ticket]).fetchone()[0]


def _state(db: Database, person: Person, ticket_name: str) -> str | None:
    """None unless the ticket is hers."""
    ticket, _, issued = ticket_name.partition("-")
    row = db.execute(
        "select state, person from tickets where id = ? and issued = ?", [ticket, issued]
    ).fetchone()
    return row[0] if row and row[1] == person.id else None


def _blind(db: Database, ticket: int) -> dict[str, Any]:
    whole = tickets.read(db, ticket)
    return {"id": _name(db, ticket)} | {field: getattr(whole, field) for field in _SHOWN}
