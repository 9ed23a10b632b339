"""Moves SQLite's write-ahead log into the study, in place of SQLite's own checkpoints.

Before 3.51.3, a checkpoint can lose what another connection commits as it starts (sqlite.org/wal.html#walresetbug).
Every kind of checkpoint may run without the write lock, so here a second connection holds it.
"""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from iwsd_core.storage import files


def checkpoint_if_long(path: Path) -> None:
    """Call it after a commit. If it cannot be done now, the log is safe and the next commit tries again."""
    with suppress(OSError, sqlite3.OperationalError):
        if os.path.getsize(f"{path.resolve()}-wal") > files.LOG_BYTES:
            with closing(files.connect(path)) as guard, closing(files.connect(path)) as db:
                guard.execute("pragma busy_timeout = 0")
                guard.execute("begin immediate")
                db.execute("pragma wal_checkpoint(passive)")
