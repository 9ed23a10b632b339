"""A count of rows on standard error, once work has gone on for a while."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def row_counter(doing: str) -> Iterator[Callable[[int], object]]:
    from tqdm import tqdm

    delay, interval = (1, 0.2) if sys.stderr.isatty() else (8, 4)  # a log wants fewer lines than a screen
    with tqdm(desc=doing, unit=" rows", delay=delay, leave=False, mininterval=interval) as bar:
        yield lambda rows: bar.update(rows - bar.n)
