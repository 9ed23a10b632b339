"""The texts' features in the file. They are worked out once, so that opening a study reads no texts."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter

import numpy as np

from iwsd_core.arrays import Ints
from iwsd_core.formats.reasoning import split_reasoning
from iwsd_core.methods.setup import Hint
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import feature_rows
from iwsd_core.study.hints.features import consensus, text_hints

_AT_ONCE = 100  # outputs, or the few more that complete an item and task


def record_features(db: Connection) -> None:
    """For the new outputs, and for those that they stand beside."""
    found: list[tuple[int, float, int]] = []
    for batch in _batches(feature_rows.texts_to_compare(db)):
        groups, ids, texts = zip(*batch, strict=True)
        answers = [split_reasoning(text).answer for text in texts]
        found += zip(map(len, answers), consensus(answers, np.array(groups)).tolist(), ids, strict=True)
    feature_rows.put(db, found)


def stored_hints(db: Connection, numbers: Ints) -> list[Hint]:
    """`numbers` has each output's number in the pool, by id, and -1 for one that is out of play."""
    rows = np.fromiter(chain.from_iterable(feature_rows.known(db)), dtype=float).reshape(-1, 3)
    number = numbers[rows[:, 0].astype(np.int64)]
    features = np.full((numbers.max() + 1, 2), np.nan)
    features[number[number >= 0]] = rows[number >= 0, 1:]
    return text_hints(*features.T)


def _batches(rows: Iterable[tuple[int, int, str]]) -> Iterator[list[tuple[int, int, str]]]:
    batch: list[tuple[int, int, str]] = []
    for _, group in groupby(rows, itemgetter(0)):
        batch += group
        if len(batch) >= _AT_ONCE:
            yield batch
            batch = []
    if batch:
        yield batch
