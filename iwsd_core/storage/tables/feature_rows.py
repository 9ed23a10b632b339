"""The columns of `outputs` that describe a text beside the other models' texts for its item and task."""

from collections.abc import Iterable

from iwsd_core.storage import Connection
from iwsd_core.storage.tables.output_rows import CURRENT


def texts_to_compare(db: Connection) -> Iterable[tuple[int, int, str]]:
    """A number for the item and task, an output's id and its text, wherever one of several lacks features.

    An item and task's outputs come together.
    """
    return db.conn.execute(
        "select first, outputs.id, text from ("
        f" select category, item, task, min(id) as first from outputs where {CURRENT}"
        " group by category, item, task having count(*) > max(count(consensus), 1)"
        ") cross join outputs using (category, item, task) cross join texts on texts.id = output"
        f" where {CURRENT}"
    )


def put(db: Connection, features: Iterable[tuple[int, float, int]]) -> None:
    """From each answer's length, its consensus and its output's id."""
    db.conn.executemany("update outputs set answer_length = ?, consensus = ? where id = ?", features)


def known(db: Connection) -> Iterable[tuple[int, int, float]]:
    """Each output's id, its answer's length and its consensus. One that stands alone has none."""
    return db.conn.execute("select id, answer_length, consensus from outputs where consensus not null")
