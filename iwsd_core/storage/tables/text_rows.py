"""The table `texts`: sources, instructions, outputs and extras, each stored once however many rows share it."""

import hashlib
from collections.abc import Callable
from functools import lru_cache

from iwsd_core.storage import Connection


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()[:16]


EMPTY = f"coalesce((select id from texts where digest = x'{_digest('').hex()}'), 0)"  # SQL for that text's id


def text_keeper(db: Connection) -> Callable[[str], int]:
    """A function from a text to its id, good for one transaction."""

    @lru_cache(maxsize=256)
    def keep(text: str) -> int:
        digest = _digest(text)
        new = db.conn.execute(
            "insert into texts (digest, text) values (?, ?) on conflict do nothing", (digest, text)
        )
        if new.rowcount:
            return new.lastrowid or 0
        return db.conn.execute("select id from texts where digest = ?", [digest]).fetchone()[0]

    return keep


def read(db: Connection, text: int | None) -> str:
    return db.conn.execute(f"select {text_of('?')}", [text]).fetchone()[0]


def text_of(column: str) -> str:
    """SQL for the text that a column refers to. It is empty where the column is null."""
    return f"coalesce((select text from texts where texts.id = {column}), '')"
