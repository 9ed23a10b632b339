"""The table `events`: the order in which a method must hear of scores and rounds."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from iwsd_core.storage import Connection


class ScoreEvent(NamedTuple):
    id: int  # of the score
    output: int
    person: int
    value: float | None  # overall, on the study's scale; None while a criterion lacks a score
    corrects: int  # 0 or 1


class RoundEvent(NamedTuple):
    number: int
    kind: Literal["live", "even", "pilot", "label"]
    outputs: tuple[int, ...]
    probability: float


class DropEvent(NamedTuple):
    number: int  # of the round


EventRow = ScoreEvent | RoundEvent | DropEvent

_SELECT = """
select s.id, s.output, s.person, {value}, corrects, dropped, rounds.id, kind, outputs, rounds.probability
from events left join scores s on s.id = events.score left join rounds on rounds.id = events.round
where {where} order by events.id
"""
_SINCE = _SELECT.format(value="overall", where="events.id > ?")
_COUNTING = _SELECT.format(
    value="(select overall from current_answers where output = s.output and person = s.person)",
    where="s.id is null or (s.output >= 0 and overall not null and not corrects"
    " and s.person not in (select id from people where excluded))",
)


def insert_score(db: Connection, score: int) -> None:
    db.conn.execute("insert into events (score) values (?)", [score])


def insert_round(db: Connection, number: int, dropped: bool = False) -> None:
    db.conn.execute("insert into events (round, dropped) values (?, ?)", [number, dropped])


def since(db: Connection, last: int) -> Iterator[EventRow]:
    """Those with a later id."""
    return map(_event, db.conn.execute(_SINCE, [last]))


def last_id(db: Connection) -> int:
    return db.conn.execute("select coalesce(max(id), 0) from events").fetchone()[0]


def counting_now(db: Connection) -> Iterator[EventRow]:
    """All but check questions and excluded or incomplete answers. A correction takes the first score's place."""
    return map(_event, db.conn.execute(_COUNTING))


def _event(row: Sequence[Any]) -> EventRow:
    if row[0] is not None:
        return ScoreEvent._make(row[:5])
    dropped, number, kind, outputs, probability = row[5:]
    return DropEvent(number) if dropped else RoundEvent(number, kind, tuple(json.loads(outputs)), probability)
