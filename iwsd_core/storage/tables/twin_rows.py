"""The table `identical`: for each output that has a twin, the lowest number among them."""

import json
from collections.abc import Iterable, Sequence

from iwsd_core.storage import Connection

_UNREAD = """not exists (
    select 1 from scores cross join people on people.id = person
    where scores.output = identical.output and not excluded
)"""


def record(db: Connection, suspects: Sequence[int]) -> None:
    """Look for twins among all the outputs that share an item and task with one of `suspects`."""
    # The plus signs make SQLite walk the index in order, and so sort one item at a time instead of every text.
    db.execute(
        "insert or ignore into identical (output, first) select id, first from ("
        " select id, min(id) over alike as first, count(*) over alike as size from outputs"
        " where id >= 0 and (+category, +item, +task) in"
        " (select category, item, task from outputs where id in (select value from json_each(?)))"
        " window alike as (partition by category, item, task, input, prompt, output)) where size > 1",
        [json.dumps(suspects)],
    )


def firsts(db: Connection) -> Iterable[tuple[int, int]]:
    """Each output that has a twin, and the first of them."""
    return db.execute("select output, first from identical")


def count_repeats(db: Connection) -> int:
    """How many outputs have an earlier twin."""
    return db.execute("select count(*) from identical where output != first").fetchone()[0]


def unread(db: Connection) -> list[int]:
    """The outputs that have a twin, and no score of their own that counts."""
    return [output for (output,) in db.execute(f"select output from identical where {_UNREAD}")]


def unread_items(db: Connection, category: str, task: str, model: str) -> set[str]:
    """The items of such outputs in one cell."""
    cell = db.execute(
        f"select item from identical cross join outputs on outputs.id = identical.output where {_UNREAD}"
        " and (category, task, model) = (?, ?, ?)",
        [category, task, model],
    )
    return {item for (item,) in cell}
