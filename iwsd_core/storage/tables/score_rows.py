"""The table `scores`. Rows are only appended: a person's later score of an output corrects her earlier one."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from iwsd_core.storage import Connection
from iwsd_core.storage.tables import event_rows


class NewScore(NamedTuple):
    output: int
    person: int
    value: float  # on the study's scale
    comment: str = ""
    time: float | None = None
    seconds: float | None = None
    round: int | None = None
    probability: float | None = None
    key: str | None = None  # the sender's id for it, so that sending it again adds nothing


class EarlierScore(NamedTuple):
    id: int
    value: float
    comment: str


def append(db: Connection, score: NewScore) -> None:
    """With its event."""
    stored = db.conn.execute(
        "insert into scores (output, person, value, comment, time, seconds, round, probability, key, corrects)"
        " values (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, exists (select 1 from scores where output = ?1 and person = ?2))",
        score,
    )
    event_rows.insert_score(db, stored.lastrowid or 0)


def last_id(db: Connection) -> int:
    """0 if there are none."""
    return db.conn.execute("select coalesce(max(id), 0) from scores").fetchone()[0]


def has_key(db: Connection, key: str) -> bool:
    return bool(db.conn.execute("select 1 from scores where key = ?", [key]).fetchone())


def given_by(db: Connection, person: int, output: int) -> list[EarlierScore]:
    """In order, so the last one counts."""
    rows = db.conn.execute(
        "select id, value, comment from scores where output = ? and person = ? order by id", (output, person)
    )
    return [EarlierScore(*row) for row in rows]


def was_given_at(db: Connection, output: int, value: float, time: float, last: int) -> bool:
    """By anyone, among the scores up to the id `last`. Exports round times to the millisecond."""
    found = db.conn.execute(
        "select 1 from scores where output = ? and value = ? and abs(time - ?) < 0.002 and id <= ?",
        (output, value, time, last),
    )
    return bool(found.fetchone())


def first_scored(db: Connection, outputs: Sequence[int]) -> int:
    """Which of these outputs first got a score that counts."""
    return db.conn.execute(
        "select output from scores join people on people.id = person"
        " where output in (select value from json_each(?)) and not excluded order by scores.id limit 1",
        [json.dumps(outputs)],
    ).fetchone()[0]


def first_corrected(db: Connection, after: int) -> int | None:
    """The id of the earliest score that one with an id past `after` corrects."""
    return db.conn.execute(
        "select min(first.id) from scores correction cross join scores first using (output, person)"
        " where correction.id > ? and correction.corrects and output >= 0",
        [after],
    ).fetchone()[0]
