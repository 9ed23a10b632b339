"""Every score in the order given, and which of them counted at any moment."""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import variance
from typing import NamedTuple

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods.model.hints import Hints
from iwsd_core.methods.model.sittings import Sittings
from iwsd_core.methods.model.strata import Strata
from iwsd_core.methods.setup import Score

WITHDRAWN = math.nan  # as a score's value: the evaluator's earlier score of that output no longer counts


class Rows(NamedTuple):
    """Scores, one an entry."""

    cell: Ints
    group: Ints  # of the outputs that are compared as pairs
    has_gap: Bools  # of that group
    output: Ints
    sitting: Ints
    value: Floats
    hints: Floats  # [score, slope]


class ScoreLog:
    """Samples of one model on one prompt are not independent texts, so they are logged as the first of them.

    An evaluator's reading of it is the average of their scores for its samples.
    """

    def __init__(self, strata: Strata) -> None:
        pool = strata.pool
        self.hints, self.sittings = Hints(pool), Sittings()
        self._cell, self._original, self._has_gap = pool.cell, pool.original, strata.has_gap
        self.group = strata.group
        self.evaluators: defaultdict[int, Counter[int]] = defaultdict(Counter)  # their scores by sitting
        self.scored = np.zeros(len(pool.cell), dtype=bool)
        self.outdated = np.zeros(len(pool.cell), dtype=bool)  # its last score is from an earlier era
        self.scored_in_group = np.zeros(self.group.max() + 1, dtype=np.int64)
        self.counts = np.zeros(pool.shape, dtype=np.int64)  # outputs scored, with a prompt's samples as one
        self.totals = np.zeros(pool.shape)  # of those outputs' average scores
        self.current = 0  # scores, less those corrected since
        self.of_repeats = 0  # those among them that came after one for another sample of the prompt
        self._era = pool.era
        self._entries: list[tuple[int, int, float]] = []  # output, sitting, value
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
        output, value = (score.output, score.value) if self._samples is None else self._reading(score)
        person, sitting, counts = score.evaluator, self.sittings.of(score), not math.isnan(value)
        entry, latest = len(self._entries), self._latest[output]
        # Through `item` and `flat`, since a large study appends every score each time that it is opened.
        cell, group, totals = self._cell.item(output), self.group.item(output), self.totals.flat
        had_score = bool(latest)
        if self._samples is None:
            self.current += counts - (person in latest)
        if had_score:
            totals[cell] -= self._average(latest)
        if person in latest:
            self._ends[latest.pop(person)] = entry
        self._entries.append((output, sitting, value))
        self._ends.append(sys.maxsize if counts else entry)
        self._in_group[group].append(entry)
        if not score.after:
            self.evaluators[person][sitting] += 1
        if counts:
            latest[person] = entry
        if latest:
            totals[cell] += self._average(latest) if had_score else value
        if change := bool(latest) - had_score:
            self.scored_in_group[group] += change
            self.counts.flat[cell] += change
        self.scored[score.output] = not math.isnan(score.value)
        self.outdated[score.output] = score.era < self._era

    def rows(self, length: int) -> Rows:
        """The scores that counted when the log had this length."""
        return self._rows([entry for entry in range(length) if self._ends[entry] >= length])

    def change(self, entry: int) -> tuple[Rows | None, Rows | None]:
        """The scores of an entry's group, just before it if it removes one, and just after if it adds one.

        The score that it removes, and the one that it adds, come last.
        """
        earlier = [one for one in self._in_group[self.group[self._entries[entry][0]]] if one < entry]
        kept = [one for one in earlier if self._ends[one] > entry]
        removed = [one for one in earlier if self._ends[one] == entry]
        return (
            self._rows(kept + removed) if removed else None,
            self._rows([*kept, entry]) if self._ends[entry] > entry else None,
        )

    def variance_between_samples(self) -> float:
        """Of one evaluator's scores for one prompt and model."""
        several = [list(it.values()) for it in (self._samples or {}).values() if len(it) > 1]
        return sum(map(variance, several)) / max(len(several), 1)

    def _reading(self, score: Score) -> tuple[int, float]:
        assert self._samples is not None
        first = int(self._original[score.output])
        samples = self._samples.setdefault((first, score.evaluator), {})
        self.current -= samples.pop(score.output, None) is not None
        if not math.isnan(score.value):
            self.current += 1
            self.of_repeats += bool(self._latest[first]) and not self.scored[score.output]
            samples[score.output] = score.value
        return first, sum(samples.values()) / len(samples) if samples else WITHDRAWN

    def _rows(self, entries: Sequence[int]) -> Rows:
        table = np.array([self._entries[entry] for entry in entries]).reshape(-1, 3).T
        output, sitting = table[:2].astype(np.int64)
        placed = self._cell[output], self.group[output], self._has_gap[output]
        return Rows(*placed, output, sitting, table[2], self.hints.of(output))

    def _average(self, latest: dict[int, int]) -> float:
        return sum(self._entries[entry][2] for entry in latest.values()) / len(latest)
