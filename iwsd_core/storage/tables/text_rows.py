"""The table `texts`: source texts and instructions, each stored once however many outputs share it."""

import hashlib
from collections.abc import Callable
from functools import lru_cache

from iwsd_core.storage import Connection


def text_keeper(db: Connection) -> Callable[[str], int]:
    """A function from a text to its id, good for one transaction."""

    @lru_cache(maxsize=256)
    def keep(text: str) -> int:
        digest = hashlib.sha256(text.encode()).digest()[:16]
        known = db.conn.execute("select id from texts where digest = ?", [digest]).fetchone()
        if known:
            return known[0]
        return (
            db.conn.execute("insert into texts (digest, text) values (?, ?)", [digest, text]).lastrowid or 0
        )

    return keep
