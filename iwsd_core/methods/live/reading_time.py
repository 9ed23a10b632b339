"""What scoring costs a person in time, from the lengths of the texts."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.setup import Pool

CHARACTERS_A_SECOND = 20  # about 200 words a minute
SECONDS_A_SCORE = 5  # to judge an output once it is read


def seconds_by_cell(pool: Pool) -> tuple[Floats, Floats]:
    """The average time to read a source, and then to read and score an output.

    Planning by each text's own length would favour short outputs, and so bias the means.
    """
    outputs = np.maximum(np.bincount(pool.cell), 1)
    source, output = (
        np.bincount(pool.cell, length) / outputs for length in (pool.source_length, pool.output_length)
    )
    return source / CHARACTERS_A_SECOND, output / CHARACTERS_A_SECOND + SECONDS_A_SCORE


def minutes_a_score(pool: Pool, every_model: bool) -> float:
    """On average, when a text is read once for `every_model` on a task, or else once for a planned round.

    A planned round is the longer the longer its source is, up to most of the item's outputs.
    """
    reading = pool.source_length.mean() / CHARACTERS_A_SECOND
    judging = pool.output_length.mean() / CHARACTERS_A_SECOND + SECONDS_A_SCORE
    outputs = len(pool.item) / (pool.item.max() + 1)  # an item
    if every_model:
        together = pool.present.sum() / pool.present.any(axis=2).sum()
    else:
        together = 1 + (0.8 * outputs - 1) * reading / (reading + judging * outputs / 3)
    return float(reading / np.clip(together, 1, outputs) + judging) / 60


def texts_read(pool: Pool, outputs: Sequence[int] | Ints) -> int:
    """How many source texts it takes to score `outputs` in this order."""
    return int(_new_source(pool, np.asarray(outputs, dtype=np.int64)).sum())


def minutes(pool: Pool, outputs: Sequence[int] | Ints) -> float:
    """How long it takes to score `outputs` in this order."""
    scored = np.asarray(outputs, dtype=np.int64)
    characters = (
        pool.source_length[scored[_new_source(pool, scored)]].sum() + pool.output_length[scored].sum()
    )
    return float(characters / CHARACTERS_A_SECOND + SECONDS_A_SCORE * len(scored)) / 60


def _new_source(pool: Pool, outputs: Ints) -> Bools:
    """A source stays on screen while its outputs follow each other; one that comes back is read again."""
    return np.diff(pool.item[outputs], prepend=-1) != 0
