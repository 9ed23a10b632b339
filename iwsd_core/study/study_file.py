"""One open study file: its transactions, and the cached state that follows them."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlite_utils import Database

from iwsd_core.blas import one_blas_thread
from iwsd_core.storage import files
from iwsd_core.study.cache import State
from iwsd_core.study.settings import Settings


class Ledger:
    """Threads may share it: `reading` and `writing` admit one at a time.

    A study's numerical work happens inside its transactions, so they are what holds BLAS to one thread.
    """

    def __init__(self, path: Path, db: Database | None = None) -> None:
        self.path = path.absolute()
        self._db: Database | None = db or files.open_file(path)
        self._lock = threading.RLock()
        self._state: State | None = None
        self._closed = False
        with self.reading() as opened:
            self.uid, self.home = opened.execute("select uid, home from study").fetchone()

    @contextmanager
    def reading(self) -> Iterator[Database]:
        with self._transaction("begin") as db:
            yield db

    @contextmanager
    def writing(self, flush: bool = True) -> Iterator[Database]:
        """Without `flush`, a power cut (but no crash) can undo it, until the next write that does flush."""
        # A plain BEGIN that reads and then writes fails at once if another process wrote in between.
        with self._transaction("begin immediate", flush) as db:
            yield db

    @contextmanager
    def aside(self) -> Iterator[Database]:
        """The study at one moment, on a connection of its own, so that a long read holds up no scoring."""
        with files.storage_errors(self.path), closing(files.connect(self.path)) as db, one_blas_thread():
            db.execute("begin")
            yield db

    def state(self) -> State:
        """Up to date with the file. Use it only inside `reading` or `writing`."""
        with self.reading() as db:
            state, self._state = self._state, None  # one that fails half-way must not be kept
            revision, saved = db.execute("select revision, settings from study").fetchone()
            if state is None or state.revision != revision:
                state = State(db)
            elif state.saved_settings != saved:  # a change that the method need not hear of
                state.saved_settings, state.settings = saved, Settings.from_json(saved)
            state.catch_up(db)
            self._state = state
            return state

    def settings(self) -> Settings:
        with self.reading() as db:
            return read_settings(db)

    def has_scores(self) -> bool:
        with self.reading() as db:
            return bool(db.execute("select 1 from scores").fetchone())

    def rebuild(self) -> State:
        """After a change to outputs, settings or exclusions. Raises if the study no longer makes sense."""
        with self.writing() as db:
            db.execute("update study set revision = revision + 1")
            return self.state()

    def close(self) -> None:
        with self._lock:
            self._disconnect()
            self._closed, self._state = True, None

    @contextmanager
    def _transaction(self, begin: str, flush: bool = True) -> Iterator[Database]:
        with self._lock:
            if self._closed:
                raise files.StorageError(
                    f"The study '{self.path.name}' is closed. Open it again with Study.open."
                )
            if self._db is not None and self._db.conn.in_transaction:
                yield self._db
                return
            before, wrote = self._mark(), False
            try:
                with files.storage_errors(self.path), one_blas_thread():
                    db = self._db = self._db or files.connect(self.path)
                    db.conn.execute(f"pragma synchronous = {'full' if flush else 'normal'}")
                    db.conn.execute(begin)
                    changes = db.conn.total_changes
                    try:
                        yield db
                        db.commit()
                    finally:
                        wrote = db.conn.total_changes != changes
                        db.rollback()
            except BaseException as error:
                if wrote and self._mark() != before:  # the cache may hold what was just rolled back
                    self._state = None
                if isinstance(error, files.StorageError):  # a connection opened read-only stays so
                    self._disconnect()
                raise

    def _mark(self) -> tuple[int, int] | None:
        return (self._state.revision, self._state.last_event) if self._state else None

    def _disconnect(self) -> None:
        if self._db is not None:
            self._db.close()
            self._db = None


def read_settings(db: Database) -> Settings:
    return Settings.from_json(db.execute("select settings from study").fetchone()[0])


def write_settings(db: Database, settings: Settings) -> None:
    db.execute("update study set settings = ?", [settings.to_json()])
