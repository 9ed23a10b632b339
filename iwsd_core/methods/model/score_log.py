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
        # An evaluator's scores of a prompt's samples, by first sample and evaluator. None if there are no repeats.
        self._samples: dict[tuple[int, int], dict[int, float]] | None = (
            None if pool.first_sample is None else {}
        )

    def __len__(self) -> int:
        return len(self._entries)

    def append(self, score: Score) -> None:
        output, person, value = score if self._samples is None else self._reading(score, self._samples)
        entry, latest = len(self._entries), self._latest[output]
        # Through `item` and `flat`, since a large study appends every score each time that it is opened.
        cell, group, totals = self._cell.item(output), self.group.item(output), self.totals.flat
        if self._samples is None:
            self.current += person not in latest
        if person in latest:
            self._ends[latest[person]] = entry
        if latest:
            totals[cell] -= self._average(latest)
        else:
            self.scored_in_group[group] += 1
            self.counts.flat[cell] += 1
        if person not in self.evaluators:
            self.evaluators[person] = min(len(self.evaluators), MOST_EVALUATORS - 1)
        self._entries.append((output, self.evaluators[person], value))
        self._ends.append(sys.maxsize)
        self._in_group[group].append(entry)
        self.scored[score.output], latest[person] = True, entry
        totals[cell] += value if len(latest) == 1 else self._average(latest)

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

    def _reading(self, score: Score, by_prompt: dict[tuple[int, int], dict[int, float]]) -> Score:
        first = int(self._original[score.output])
        samples = by_prompt.setdefault((first, score.evaluator), {})
        self.current += score.output not in samples
        self.of_repeats += bool(self._latest[first]) and not self.scored[score.output]
        samples[score.output] = score.value
        return Score(first, score.evaluator, sum(samples.values()) / len(samples))

    def _rows(self, entries: Sequence[int]) -> Rows:
        table = np.array([self._entries[entry] for entry in entries]).reshape(-1, 3).T
        output, evaluator = table[:2].astype(np.int64)
        return Rows(
            self._cell[output], self.group[output], output, evaluator, table[2], self.hints.of(output)
        )

    def _average(self, latest: dict[int, int]) -> float:
        return sum(self._entries[entry][2] for entry in latest.values()) / len(latest)
