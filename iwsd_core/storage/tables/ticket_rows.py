"""The table `tickets`. A ticket is open until it is scored, skipped or released."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from iwsd_core.storage import Connection
from iwsd_core.storage.tables.text_rows import text_of

TicketKind = Literal["first", "second", "check"]  # a first opinion, a second one, or a check question


class TicketTexts(NamedTuple):
    id: int
    category: str
    item: str
    task: str
    model: str
    position: int
    size: int
    input: str
    prompt: str
    output: str
    context: str
    reference: str


class NewTicket(NamedTuple):
    output: int
    person: int
    round: int | None
    kind: TicketKind
    position: int
    size: int
    issued: int  # microseconds since 1970


class TicketRow(NamedTuple):
    id: int
    output: int
    person: int
    round: int | None
    probability: float | None  # of that round
    kind: TicketKind
    size: int
    issued: int
    state: Literal["open", "scored", "skipped", "released"]


_TEXTS = ", ".join(text_of(f"outputs.{name}") for name in TicketTexts._fields[-5:])
_ROWS = (
    "select tickets.id, output, tickets.person, round, probability, tickets.kind, size, issued, state"
    " from tickets {index} left join rounds on rounds.id = round where {where}"
)
_HER_TICKETS = "tickets indexed by tickets_of_output set state = {state} where output = ? and person = ?"


def insert(db: Connection, tickets: Iterable[NewTicket]) -> None:
    db.conn.executemany(
        "insert into tickets (output, person, round, kind, position, size, issued) values (?, ?, ?, ?, ?, ?, ?)",
        tickets,
    )


def with_texts(db: Connection, ticket: int) -> TicketTexts:
    row = db.conn.execute(
        f"select tickets.id, category, item, task, model, position, size, {_TEXTS}"
        " from tickets join outputs on outputs.id = tickets.output where tickets.id = ?",
        [ticket],
    )
    return TicketTexts(*row.fetchone())


def extras_of(db: Connection, ticket: int) -> str:
    """Those of its output, as JSON. Empty if it has none."""
    return db.conn.execute(
        f"select {text_of('extras')} from tickets join outputs on outputs.id = tickets.output where tickets.id = ?",
        [ticket],
    ).fetchone()[0]


def by_id(db: Connection, ticket: int) -> TicketRow | None:
    return _first(db, "tickets.id = ?", ticket)


def latest_of(db: Connection, person: int) -> TicketRow | None:
    return _first(db, "tickets.person = ? order by tickets.id desc limit 1", person)


def all_open(db: Connection) -> list[TicketRow]:
    """In order, without check questions."""
    where = "state = 'open' and output >= 0 order by tickets.id"
    return [
        TicketRow(*row) for row in db.conn.execute(_ROWS.format(index="indexed by open_tickets", where=where))
    ]


def held_by(db: Connection, person: int) -> list[int]:
    """The ids of her open tickets, in order."""
    rows = db.conn.execute(
        "select id from tickets indexed by open_tickets where state = 'open' and person = ? order by id",
        [person],
    )
    return [ticket for (ticket,) in rows]


def held_outputs(db: Connection) -> list[int]:
    rows = db.conn.execute(
        "select output from tickets indexed by open_tickets where state = 'open' and output >= 0"
    )
    return [output for (output,) in rows]


def skipped_by(db: Connection, person: int) -> list[int]:
    """Outputs, without check questions."""
    rows = db.conn.execute(
        "select output from tickets indexed by skipped_tickets where state = 'skipped' and person = ? and output >= 0",
        [person],
    )
    return [output for (output,) in rows]


def skips(db: Connection) -> Iterable[tuple[int, int]]:
    """Each skip's output and person, without check questions."""
    return db.conn.execute(
        "select output, person from tickets indexed by skipped_tickets where state = 'skipped' and output >= 0"
    )


def skip_comment(db: Connection, ticket: TicketRow) -> str:
    """What she wrote when she skipped its output, on whichever ticket."""
    found = db.conn.execute(
        "select comment from tickets indexed by skipped_tickets where state = 'skipped' and person = ? and output = ?",
        [ticket.person, ticket.output],
    ).fetchone()
    return found[0] if found else ""


def rounds_of_skips(db: Connection) -> dict[int, int | None]:
    """By output."""
    return dict(db.conn.execute("select output, round from tickets where id in (select skip from events)"))


def count_skips(db: Connection) -> int:
    return db.conn.execute(
        "select count(*) from tickets indexed by skipped_tickets where state = 'skipped'"
    ).fetchone()[0]


def has_since(db: Connection, person: int, ticket: int, count: int) -> bool:
    """Whether she has had `count` tickets since this one."""
    found = db.conn.execute(
        "select 1 from tickets where person = ? and id > ? limit 1 offset ?", [person, ticket, count - 1]
    )
    return bool(found.fetchone())


def has_answered(db: Connection, person: int, output: int) -> bool:
    """With a complete answer or a skip."""
    found = db.conn.execute(
        "select 1 from scores where output = :output and person = :person and overall not null union all"
        " select 1 from tickets indexed by tickets_of_output"
        " where output = :output and person = :person and state = 'skipped'",
        {"output": output, "person": person},
    )
    return bool(found.fetchone())


def last_answered(db: Connection, person: int, most: int, before: int | None = None) -> list[TicketRow]:
    """Oldest first. `before` is the id of a ticket."""
    where = "tickets.person = ? and tickets.id < ? and state in ('scored', 'skipped') order by tickets.id desc limit ?"
    rows = db.conn.execute(_ROWS.format(index="", where=where), [person, before or 2**62, most])
    return [TicketRow(*row) for row in rows][::-1]


def mark_scored(db: Connection, ticket: TicketRow) -> None:
    """After a late score she may hold the same output again, on a newer ticket. That one is released."""
    hers = _HER_TICKETS.format(state="iif(id = ?, 'scored', 'released')")
    db.conn.execute(f"update {hers}", [ticket.id, ticket.output, ticket.person])


def mark_skipped(db: Connection, ticket: int, comment: str) -> None:
    db.conn.execute("update tickets set state = 'skipped', comment = ? where id = ?", [comment, ticket])


def release(db: Connection, ticket: int) -> None:
    db.conn.execute("update tickets set state = 'released' where id = ?", [ticket])


def release_unscored(db: Connection, person: int, output: int) -> None:
    """Her tickets for this output, earlier skips included."""
    hers = _HER_TICKETS.format(state="'released'")
    db.conn.execute(f"update {hers} and state != 'scored'", [output, person])


def release_outputs(db: Connection, person: int, outputs: Iterable[int]) -> None:
    db.conn.executemany(
        "update tickets set state = 'released' where output = ? and person = ? and state = 'open'",
        [(output, person) for output in outputs],
    )


def release_held_by(db: Connection, person: int) -> None:
    db.conn.execute("update tickets set state = 'released' where state = 'open' and person = ?", [person])


def release_idle(db: Connection, since: float) -> None:
    db.conn.execute(
        "update tickets indexed by open_tickets set state = 'released'"
        " where state = 'open' and (select active_at from people where id = person) < ?",
        [since],
    )


def release_out_of_play(db: Connection) -> None:
    """The open tickets of outputs that were replaced or retired."""
    db.conn.execute(
        "update tickets indexed by open_tickets set state = 'released' where state = 'open' and exists ("
        " select 1 from outputs where id = tickets.output and (replaced not null or exists (select 1 from retired"
        " where (kind, name) in (values ('category', category), ('task', task), ('model', model)))))"
    )


def release_all(db: Connection) -> None:
    db.conn.execute("update tickets set state = 'released' where state = 'open'")


def _first(db: Connection, where: str, parameter: int) -> TicketRow | None:
    row = db.conn.execute(_ROWS.format(index="", where=where), [parameter]).fetchone()
    return TicketRow(*row) if row else None
