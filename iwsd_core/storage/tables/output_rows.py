"""The table `outputs`. Models' outputs are numbered from 0, and check questions down from -1."""

from collections.abc import Iterable
from typing import NamedTuple

from iwsd_core.storage import Connection


class NewOutput(NamedTuple):
    id: int
    category: str
    item: str
    task: str
    model: str
    input: int  # this and the next are ids in `texts`
    prompt: int
    input_length: int
    output_length: int
    output: str
    note: str = ""
    origin: str = ""  # the file and row that it came from
    expected: float | None = None  # a check question's known score


class KnownOutput(NamedTuple):
    id: int
    origin: str
    output: str
    input: int


class CheckQuestion(NamedTuple):
    id: int
    category: str
    task: str
    last_ticket: int | None  # on which one person met it


_INSERT = (
    f"insert into outputs ({', '.join(NewOutput._fields)})"
    f" values ({', '.join('?' * len(NewOutput._fields))}) on conflict do nothing"
)


def insert(db: Connection, output: NewOutput) -> bool:
    """False if that category, item, task and model have one already."""
    return bool(db.conn.execute(_INSERT, output).rowcount)


def find(db: Connection, category: str, item: str, task: str, model: str) -> KnownOutput:
    row = db.conn.execute(
        "select id, origin, output, input from outputs where (category, item, task, model) = (?, ?, ?, ?)",
        (category, item, task, model),
    )
    return KnownOutput(*row.fetchone())


def next_id(db: Connection) -> int:
    return db.conn.execute("select coalesce(max(id) + 1, 0) from outputs").fetchone()[0]


def names_and_lengths(db: Connection) -> Iterable[tuple[str, str, str, str, int, int]]:
    """Each output's category, item, task, model, input length and output length, in order."""
    return db.conn.execute(
        "select category, item, task, model, input_length, output_length from outputs where id >= 0 order by id"
    )


def any_from_file(db: Connection, name: str) -> bool:
    return bool(db.conn.execute("select 1 from outputs where instr(origin, ?) = 1", [f"{name},"]).fetchone())


def usual_prompt(db: Connection, task: str) -> int:
    return db.conn.execute(
        "select prompt from outputs where id >= 0 and task = ? limit 1", [task]
    ).fetchone()[0]


def next_check_id(db: Connection) -> int:
    return db.conn.execute("select min(id) - 1 from outputs").fetchone()[0]


def set_expected(db: Connection, check: int, expected: float | None) -> None:
    """None retires the check question."""
    db.conn.execute("update outputs set expected = ? where id = ? and id < 0", [expected, check])


def check_questions(db: Connection, person: int) -> list[CheckQuestion]:
    rows = db.conn.execute(
        "select id, category, task, (select max(id) from tickets where output = outputs.id and person = ?"
        " and state != 'released') from outputs where id < 0 and expected not null",
        [person],
    )
    return [CheckQuestion(*row) for row in rows]
