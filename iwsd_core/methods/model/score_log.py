"""Every score in the order given, and which of them counted at any moment."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from iwsd_core.arrays import Floats, Ints
from iwsd_core.methods.model.hints import Hints
from iwsd_core.methods.setup import Pool, Score

MOST_EVALUATORS = 256  # with a leniency of their own; any later ones share the last


class Rows(NamedTuple):
    """Scores, one an entry."""

    cell: Ints
    group: Ints  # the item and task
    output: Ints
    evaluator: Ints  # numbered from 0 in order of first score
    value: Floats
    hints: Floats  # [score, slope]


class ScoreLog:
    """Samples of one model on one prompt are not independent texts, so they are logged as the first of them.

    An evaluator's reading of it is the average of their scores for its samples.
    """

    def __init__(self, pool: Pool) -> None:
        self.hints = Hints(pool)
        self._cell, self._original = pool.cell, pool.original
        self.group = pool.group[pool.original]
        self.evaluators: dict[int, int] = {}  # their numbers in `Rows`
        self.scored = np.zeros(len(pool.cell), dtype=bool)
        self.scored_in_group = np.zeros(len(pool.cell), dtype=np.int64)
        self.counts = np.zeros(pool.shape, dtype=np.int64)  # outputs scored, with a prompt's samples as one
        self.totals = np.zeros(pool.shape)  # of those outputs' average scores
        self.current = 0  # scores, less those corrected since
        self.of_repeats = 0  # those among them that came after one for another sample of the prompt
        self._entries: list[tuple[int, int, float]] = []  # output, evaluator, value
        self._ends: list[int] = []  # the entry that corrects each
        self._in_group: defaultdict[int, list[int]] = defaultdict(list)
        self._latest: defaultdict[int, dict[int, int]] = defaultdict(dict)  # output: {evaluator: entry}
        self._samples: defaultdict[tuple[int, int], dict[int, float]] = defaultdict(
            dict
        )  # by output, evaluator

    def __len__(self) -> int:
        return len(self._entries)

    def append(self, score: Score) -> None:
        score = self._reading(score)
        entry, latest, cell = len(self), self._latest[score.output], self._cell[score.output]
        if score.evaluator in latest:
            self._ends[latest[score.evaluator]] = entry
        if latest:
            self.totals.flat[cell] -= self._average(latest)
        else:
            self.scored_in_group[self.group[score.output]] += 1
            self.counts.flat[cell] += 1
        evaluator = self.evaluators.setdefault(
            score.evaluator, min(len(self.evaluators), MOST_EVALUATORS - 1)
        )
        self._entries.append((score.output, evaluator, score.value))
        self._ends.append(sys.maxsize)
        self._in_group[self.group[score.output]].append(entry)
        latest[score.evaluator] = entry
        self.totals.flat[cell] += self._average(latest)

    def rows(self, length: int) -> Rows:
        """The scores that counted when the log had this length."""
        return self._rows([entry for entry in range(length) if self._ends[entry] >= length])

    def change(self, entry: int) -> tuple[Rows | None, Rows]:
        """The scores of an entry's item and task, just before it if it is a correction, and just after.

        The score that it removes, and the one that it adds, come last.
        """
        earlier = [one for one in self._in_group[self.group[self._entries[entry][0]]] if one < entry]
        kept = [one for one in earlier if self._ends[one] > entry]
        removed = [one for one in earlier if self._ends[one] == entry]
        return self._rows(kept + removed) if removed else None, self._rows([*kept, entry])

    def _reading(self, score: Score) -> Score:
        first = int(self._original[score.output])
        samples = self._samples[first, score.evaluator]
        self.current += score.output not in samples
        self.of_repeats += bool(self._latest[first]) and not self.scored[score.output]
        self.scored[score.output], samples[score.output] = True, score.value
        return Score(first, score.evaluator, sum(samples.values()) / len(samples))

    def _rows(self, entries: Sequence[int]) -> Rows:
        table = np.array([self._entries[entry] for entry in entries]).reshape(-1, 3).T
        output, evaluator = table[:2].astype(np.int64)
        return Rows(
            self._cell[output], self.group[output], output, evaluator, table[2], self.hints.of(output)
        )

    def _average(self, latest: dict[int, int]) -> float:
        return sum(self._entries[entry][2] for entry in latest.values()) / len(latest)
