"""What the commands show in a terminal."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def printable(text: object) -> str:
    """Names come from files, and must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], str(text))


@contextmanager
def row_counter(doing: str) -> Iterator[Callable[[int], object]]:
    """A count of rows on standard error, once work has gone on for a while."""
    from tqdm import tqdm

    delay, interval = (1, 0.2) if sys.stderr.isatty() else (8, 4)  # a log wants fewer lines than a screen
    with tqdm(desc=doing, unit=" rows", delay=delay, leave=False, mininterval=interval) as bar:
        yield lambda rows: bar.update(rows - bar.n)


@contextmanager
def call_counter(total: int, unit: str) -> Iterator[Callable[[int, int], object]]:
    """A bar of the calls to models, on a screen only."""
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", delay=1, disable=None, leave=False) as bar:
        yield lambda done, _: bar.update(done - bar.n)
