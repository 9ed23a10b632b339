"""The table `events`: the order in which a method must hear of scores and rounds."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from iwsd_core.storage import Connection


class ScoreEvent(NamedTuple):
    id: int  # of the score
    output: int
    person: int
    value: float  # on the study's scale
    corrects: bool


class RoundEvent(NamedTuple):
    number: int
    kind: Literal["live", "even", "pilot", "label"]
    category: int
    outputs: tuple[int, ...]
    probability: float


class DropEvent(NamedTuple):
    number: int  # of the round


EventRow = ScoreEvent | RoundEvent | DropEvent

_SELECT = """
select events.id, dropped, s.id, s.output, s.person, {value}, corrects,
       rounds.id, kind, category, outputs, rounds.probability
from events left join scores s on s.id = events.score left join rounds on rounds.id = events.round
where {where} order by events.id
"""
_SINCE = _SELECT.format(value="value", where="events.id > ?")
_COUNTING = _SELECT.format(
    value="(select value from scores where output = s.output and person = s.person order by id desc limit 1)",
    where="s.id is null or (s.output >= 0 and not corrects"
    " and s.person not in (select id from people where excluded))",
)


def insert_score(db: Connection, score: int) -> None:
    db.conn.execute("insert into events (score) values (?)", [score])


def insert_round(db: Connection, number: int, dropped: bool = False) -> None:
    db.conn.execute("insert into events (round, dropped) values (?, ?)", [number, dropped])


def since(db: Connection, last: int) -> Iterator[tuple[int, EventRow]]:
    """Each later event, after its id."""
    return ((row[0], _event(row)) for row in db.conn.execute(_SINCE, [last]))


def counting_now(db: Connection) -> Iterator[EventRow]:
    """All but excluded scores and check questions. A correction takes the place of the score that it corrects."""
    return map(_event, db.conn.execute(_COUNTING))


def _event(row: Sequence[Any]) -> EventRow:
    _, dropped, score, output, person, value, corrects, number, kind, category, outputs, probability = row
    if number is None:
        return ScoreEvent(score, output, person, value, bool(corrects))
    if dropped:
        return DropEvent(number)
    return RoundEvent(number, kind, category, tuple(json.loads(outputs)), probability)
