"""Opens a file as bytes or text: the one place that unpacks gzip and decodes."""

import gzip
import io
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from iwsd_core.errors import StudyError
from iwsd_core.formats import sizes
from iwsd_core.formats.report import Report
from iwsd_core.formats.tables.encoding import CHUNK, detect_encoding, undecodable

GZIP_MAGIC = b"\x1f\x8b"


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    """The file's bytes, unpacked if it is gzipped, whatever its name says."""
    try:
        if path.is_dir():
            raise StudyError(f"{path} is a folder. Name the files in it, such as {path / '*.csv'}.")
        if path.exists() and not path.is_file():
            raise StudyError(f"{path} is a pipe or a device. Save its content to a file, and name that.")
        with path.open("rb", buffering=CHUNK) as file:
            packed = file.read(2) == GZIP_MAGIC
            file.seek(0)
            if not packed:
                yield file
                return
            with io.BufferedReader(_Unpacked(file, path), CHUNK) as unpacked:
                yield cast(BinaryIO, unpacked)
    except FileNotFoundError:
        raise StudyError(f"There is no file {path}. Check its name and folder.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise StudyError(
            f"{path.name} is a damaged or incomplete gzip file. Copy or pack it again."
        ) from None
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror or error}.") from None


@contextmanager
def open_text(path: Path, encoding: str | None = None, report: Report | None = None) -> Iterator[TextIO]:
    """The file's text with its own line endings and no byte-order mark. A guessed code page is reported."""
    with open_bytes(path) as file:
        encoding = detect_encoding(file, path.name, encoding, report or Report())
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, newline="")
        try:
            yield text
        except UnicodeError:
            file.seek(0)
            raise undecodable(file, path.name, encoding) from None


@contextmanager
def open_seekable(path: Path) -> Iterator[BinaryIO]:
    """For formats that jump about in their file: a gzipped one is unpacked to a temporary file first."""
    with open_bytes(path) as file:
        if not isinstance(getattr(file, "raw", None), _Unpacked):
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy, CHUNK)
            copy.seek(0)
            yield copy


def lines_of(text: TextIO, name: str) -> Iterator[str]:
    """Lines with their endings, never longer than the limit."""
    while line := text.readline(sizes.MAX_LINE):
        if len(line) == sizes.MAX_LINE:
            raise StudyError(
                f"{name} has a line over the limit of {sizes.MAX_LINE:,} characters. Shorten or remove it."
            )
        yield line


class _Unpacked(io.RawIOBase):
    """A gzip stream that refuses to grow past the limit."""

    def __init__(self, packed: BinaryIO, path: Path) -> None:
        self._packed, self._path = packed, path
        self._stream = gzip.GzipFile(fileobj=packed)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = self._stream.readinto(buffer)
        unpacked = self._stream.tell()
        if unpacked > sizes.MAX_UNPACKED // 500:
            # Going by the rate so far refuses at once what would take minutes to reach the limit.
            share_read = min(1, (self._packed.tell() + io.DEFAULT_BUFFER_SIZE) / self._path.stat().st_size)
            if unpacked / share_read > sizes.MAX_UNPACKED:
                raise StudyError(
                    f"{self._path.name} would unpack to more than the limit of "
                    f"{sizes.MAX_UNPACKED / 1e9:g} GB. If it really is that big, unpack it first."
                )
        return count
