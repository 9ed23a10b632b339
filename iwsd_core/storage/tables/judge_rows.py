"""The table `judge_values`: automatic scores, each judge's on a scale of its own."""

from collections.abc import Iterator
from typing import NamedTuple

from iwsd_core.storage import Connection


class JudgeValue(NamedTuple):
    output: int
    judge: str
    criterion: str  # empty: the output as a whole
    value: float


def put(db: Connection, judged: JudgeValue) -> bool:
    """It takes the place of an earlier value. False if that was the same."""
    stored = db.conn.execute(
        "insert into judge_values (output, judge, criterion, value) values (?, ?, ?, ?)"
        " on conflict do update set value = excluded.value where value != excluded.value",
        judged,
    )
    return bool(stored.rowcount)


def every_value(db: Connection) -> Iterator[JudgeValue]:
    """In order of output."""
    return map(JudgeValue._make, db.conn.execute("select output, judge, criterion, value from judge_values"))


def judges_and_criteria(db: Connection) -> list[tuple[str, str]]:
    return db.conn.execute("select distinct judge, criterion from judge_values order by 1, 2").fetchall()
