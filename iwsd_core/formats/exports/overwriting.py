"""A file is replaced only by the study or plan that wrote it, and only while nobody has changed it."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from iwsd_core.errors import StudyError

RECORD = ".iwsd-written"  # in the files' folder; a line a file: a hash of its author and its contents


def is_someones_work(path: Path, author: str) -> bool:
    try:
        if not path.is_file() or not path.stat().st_size:
            return False
    except OSError:
        return False  # nor can it be written, and the writer says why
    try:
        return _mark(path, author) not in _record(path).read_bytes()
    except OSError:
        return True


def refuse_to_overwrite(path: Path, author: str, called: str) -> None:
    """`called` is the author in a message, such as "this study"."""
    if is_someones_work(path, author):
        raise StudyError(
            f"'{path}' exists and was edited or did not come from {called}, so it is kept. "
            "Choose another name, or move it away."
        )


@contextmanager
def sparing_work(paths: Sequence[Path], author: str, called: str) -> Iterator[None]:
    """Write the files inside it."""
    for path in paths:
        refuse_to_overwrite(path, author, called)
    yield
    for path in filter(Path.is_file, paths):
        with suppress(OSError):  # without its mark, the file is only safer
            if is_someones_work(path, author):
                with _record(path).open("ab") as record:
                    record.write(_mark(path, author) + b"\n")


def _record(path: Path) -> Path:
    return path.resolve().with_name(RECORD)


def _mark(path: Path, author: str) -> bytes:
    with path.open("rb") as file:
        contents = hashlib.file_digest(file, "sha256").hexdigest()
    return hashlib.sha256(ascii((author, contents)).encode()).hexdigest()[:32].encode()
