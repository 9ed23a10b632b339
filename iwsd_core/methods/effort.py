"""What scoring costs a person in time, from the lengths of the texts."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.setup import Pool

CHARACTERS_A_SECOND = 20  # about 200 words a minute
SECONDS_A_SCORE = 5  # to judge an output once it is read


def source_seconds(pool: Pool, outputs: Ints) -> Floats:
    """The time to read each output's source text."""
    return pool.source_length[outputs] / CHARACTERS_A_SECOND


def output_seconds(pool: Pool, outputs: Ints) -> Floats:
    """The time to read and score each output, with its source already read."""
    return SECONDS_A_SCORE + pool.output_length[outputs] / CHARACTERS_A_SECOND


def texts_read(pool: Pool, outputs: Sequence[int] | Ints) -> int:
    """How many source texts it takes to score `outputs` in this order."""
    return int(_new_source(pool, np.asarray(outputs, dtype=np.int64)).sum())


def minutes(pool: Pool, outputs: Sequence[int] | Ints) -> float:
    """How long it takes to score `outputs` in this order."""
    scored = np.asarray(outputs, dtype=np.int64)
    reading = source_seconds(pool, scored[_new_source(pool, scored)])
    return float(reading.sum() + output_seconds(pool, scored).sum()) / 60


def _new_source(pool: Pool, outputs: Ints) -> Bools:
    """A source stays on screen while its outputs follow each other; one that comes back is read again."""
    return np.diff(pool.item[outputs], prepend=-1) != 0
