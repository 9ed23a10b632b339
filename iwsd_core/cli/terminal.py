"""What the commands show in a terminal."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from iwsd_core.windows import IS_WINDOWS

if TYPE_CHECKING:
    from tqdm import tqdm


def allow_any_character() -> None:
    """Windows would write to a file or a pipe in its code page, and fail at the first name in another script."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            to_utf8 = IS_WINDOWS and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if to_utf8 else None, errors="backslashreplace")


def printable(text: object) -> str:
    """Names come from files, and must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], str(text))


def say(text: object) -> None:
    click.echo(printable(text))


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)


@contextmanager
def row_counter(doing: str) -> Iterator[Callable[[int], object]]:
    with _bar("rows", doing) as bar:
        yield lambda rows: bar.update(rows - bar.n)


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], object]]:
    with _bar(unit) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _bar(unit: str, doing: str = "") -> "tqdm":
    """On standard error, once work has gone on for a while."""
    from tqdm import tqdm

    delay, interval = (1, 0.2) if sys.stderr.isatty() else (8, 4)  # a log wants fewer lines than a screen
    return tqdm(desc=doing, unit=f" {unit}", delay=delay, leave=False, mininterval=interval)
