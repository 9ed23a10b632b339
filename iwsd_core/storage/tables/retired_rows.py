"""The table `retired`: the categories, tasks and models that are out of the queue and the decision."""

from iwsd_core.storage import Connection


def names(db: Connection, kind: str) -> set[str]:
    return {name for (name,) in db.conn.execute("select name from retired where kind = ?", [kind])}


def set_retired(db: Connection, kind: str, name: str, retired: bool) -> None:
    db.conn.execute("delete from retired where kind = ? and name = ?", (kind, name))
    if retired:
        db.conn.execute("insert into retired (kind, name) values (?, ?)", (kind, name))
