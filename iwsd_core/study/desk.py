"""What an evaluator's page may know. No model, item or standing ever passes through here."""

from collections.abc import Collection
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.study import dealing, people, tickets
from iwsd_core.study.ledger import Ledger
from iwsd_core.study.status import phase

HELD = 5  # the ticket on screen and those ahead
_RECENT = 10
_SHOWN = ("id", "task", "input", "prompt", "output", "position", "size")


def desk(ledger: Ledger, name: str, have: Collection[int], active: bool, with_recent: bool) -> dict[str, Any]:
    """Her tickets in order; those the page has go by id alone. An idle page neither draws nor renews its lease."""
    with ledger.writing() if active else ledger.reading() as db:
        held = dealing.deal(ledger, name, HELD) if active else tickets.held_by(db, people.find(db, name))
        person, state = people.find(db, name), ledger.state()
        settings, given = state.settings, state.given[person.id]
        if person.excluded or (person.quota is not None and given >= person.quota):
            standing = "enough"
        else:
            standing = phase(db, state)
        marks = ", ".join("?" * len(have))
        answered = db.execute(
            f"select id from tickets where id in ({marks}) and +person = ? and state in ('scored', 'skipped')",
            [*have, person.id],
        ).fetchall()
        recent = db.execute(
            "select tickets.id, value, comment from tickets left join current_scores using (output, person)"
            " where person = ? and state in ('scored', 'skipped') order by tickets.id desc limit ?",
            [person.id, _RECENT * with_recent],
        ).fetchall()
        return {
            **{"name": name, "state": standing, "count": given, "quota": person.quota},
            **{"scale": settings.scale, "rubric": settings.rubric, "criterion": settings.criterion},
            "tickets": [
                {"id": ticket} if ticket in have else _blind(tickets.read(db, ticket))
                for ticket in (held if standing == "running" else ())
            ],
            "answered": [ticket for (ticket,) in answered],
            "recent": [
                _blind(tickets.read(db, ticket)) | {"score": score, "comment": comment or ""}
                for ticket, score, comment in reversed(recent)
            ],
        }


def own_ticket(ledger: Ledger, name: str, ticket: int) -> tickets.Ticket:
    with ledger.reading() as db:
        if not db.execute(
            "select 1 from tickets where id = ? and person = ?", [ticket, people.find(db, name).id]
        ).fetchone():
            raise StudyError(f"There is no ticket {ticket} of yours.")
        return tickets.read(db, ticket)


def _blind(ticket: tickets.Ticket) -> dict[str, Any]:
    return {name: getattr(ticket, name) for name in _SHOWN}
