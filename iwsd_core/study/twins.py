"""Twins: outputs of one item and task whose text, input and prompt are all the very same."""

from collections.abc import Iterable, Sequence

import numpy as np

from iwsd_core.arrays import Ints
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import twin_rows


class Twins:
    """The outputs that one score serves. Where scores are not shared, each stands alone."""

    def __init__(self, first_identical: Ints | None) -> None:
        self._sets: dict[int, list[int]] = {}
        if first_identical is not None:
            later = np.flatnonzero(first_identical != np.arange(len(first_identical)))
            for output, first in zip(later.tolist(), first_identical[later].tolist(), strict=True):
                self._sets[output] = self._sets.setdefault(first, [first])
                self._sets[output].append(output)
        self.largest = max(map(len, self._sets.values()), default=1)  # outputs that one score can serve

    def of(self, output: int) -> Sequence[int]:
        """It and its twins, in order of number."""
        return self._sets.get(output) or [output]

    def of_all(self, outputs: Iterable[int]) -> list[int]:
        return [twin for output in outputs for twin in self.of(output)]

    def one_of_each(self, outputs: Iterable[int]) -> list[int]:
        """The outputs, less those that have a twin earlier among them."""
        kept: dict[int, int] = {}
        for output in outputs:
            kept.setdefault(self.of(output)[0], output)
        return list(kept.values())


def note_twins(db: Connection, first_new: int, hashes: Sequence[int]) -> None:
    """Record the twins of the outputs numbered from `first_new`, whether or not scores are shared.

    `hashes` has one for each of them, equal for twins. They spare a new study from reading every text again.
    """
    if first_new:
        suspects = list(range(first_new, first_new + len(hashes)))
    else:
        _, first, count = np.unique(hashes, return_index=True, return_counts=True)
        suspects = first[count > 1].tolist()
    twin_rows.record(db, suspects)


def first_identical(db: Connection, outputs: int) -> Ints:
    """For each output, the number of its first twin, or its own."""
    first = np.arange(outputs)
    for output, earliest in twin_rows.firsts(db):
        first[output] = earliest
    return first
