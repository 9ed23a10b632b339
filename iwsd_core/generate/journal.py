"""Every reply, saved as it arrives, so that none is paid for twice."""

import json
import os
import threading
from contextlib import suppress
from pathlib import Path

from iwsd_core.errors import StudyError
from iwsd_core.formats.replies import Outcome, Reply
from iwsd_core.generate.calls import Call

_ROWS = "rows"  # begins a line that lists the outputs of the table, as it was last written


def saved_replies(path: Path) -> dict[str, Reply]:
    """By the fingerprints of their calls."""
    return _read(path)[0]


def _read(path: Path) -> tuple[dict[str, Reply], set[str]]:
    replies, rows = {}, set()
    with suppress(OSError), path.open("rb") as file:  # a Journal tells of one that cannot be used
        for line in file:
            with suppress(TypeError, ValueError):  # blank, or torn by a crash
                fingerprint, *fields = json.loads(line)
                if fingerprint == _ROWS:
                    rows = set(fields)
                else:
                    replies[fingerprint] = Reply(*fields)
    return replies, rows


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._replies, self.rows = _read(path)
        self._lock = threading.Lock()
        try:
            self._file = self._path.open("a+b")
        except OSError as error:
            raise self._unwritable(error) from None

    def find(self, call: Call) -> Reply | None:
        return self._replies.get(call.fingerprint())

    def keep(self, call: Call, outcome: Outcome) -> tuple[Call, Outcome]:
        if isinstance(outcome, Reply):
            self._append([call.fingerprint(), *outcome])
            self._replies[call.fingerprint()] = outcome
        return call, outcome

    def keep_rows(self, rows: set[str]) -> None:
        if rows != self.rows:
            self._append([_ROWS, *sorted(rows)])
            self.rows = rows

    def close(self) -> None:
        with suppress(OSError):  # keep() has already told of it
            self._file.close()
            if not self._path.stat().st_size:
                self._path.unlink()

    def _append(self, fields: list[object]) -> None:
        line = "\n" + json.dumps(fields)  # the break comes first, to end a torn line
        with self._lock:
            try:
                self._file.write(line.encode())
                self._file.flush()
                os.fsync(self._file.fileno())
            except OSError as error:
                raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> StudyError:
        return StudyError(
            f"Replies cannot be saved in {self._path}: {error.strerror}. Fix that, or choose another folder."
        )
