"""Passes one person's score on to the outputs that are identical to the one they read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from iwsd_core.arrays import Bools, Ints
from iwsd_core.methods.setup import Event, Round, Score, Skip


class Sharing:
    """Turns people's events into those that a method counts.

    A shared score that counted at once could flatter a model: a weak one agrees with a strong one mostly
    where it is right. So outside `at_once` it waits until a round asks for that output, as it would have
    without sharing, or until the whole of its cell has scores.
    """

    def __init__(self, first_identical: Ints, cell: Ints, at_once: Bools) -> None:
        self._first, self._cell = first_identical, cell
        self._identical: dict[int, list[int]] = {}
        for output in np.flatnonzero(first_identical != np.arange(len(cell))).tolist():
            first = int(first_identical[output])
            self._identical.setdefault(first, [first]).append(output)
        self._asked = at_once.copy()
        self._unscored = np.bincount(cell)
        # first output: {evaluator: {the output that they read: their score}}
        self._scores_by_first: defaultdict[int, dict[int, dict[int, Score]]] = defaultdict(dict)
        self.waiting: Bools = np.zeros(len(cell), dtype=bool)  # has a shared score that does not count yet
        self.scores = 0  # people's own, less those corrected since

    def expand(self, events: Sequence[Event]) -> list[Event]:
        expanded: list[Event] = []
        for event in events:
            if isinstance(event, Score):
                expanded += self._share(event)
            elif isinstance(event, Skip):
                twins = self._identical.get(int(self._first[event.output]), [event.output])
                expanded += [
                    event._replace(output=it) for it in twins if self._asked[it] or it == event.output
                ]
            else:
                expanded.append(event)
                if isinstance(event, Round):
                    expanded += self._ask(event.outputs)
        return expanded

    def _share(self, score: Score) -> Iterator[Score]:
        first = int(self._first[score.output])
        identical, by_evaluator = self._identical.get(first, [first]), self._scores_by_first[first]
        yield from self._ask([score.output])
        if not by_evaluator:
            np.subtract.at(self._unscored, self._cell[identical], 1)
        read = by_evaluator.setdefault(score.evaluator, {})
        self.scores += score.output not in read
        read.pop(score.output, None)  # the latest goes last
        read[score.output] = score
        for output in identical:
            if self._asked[output]:
                yield _shared(output, read)
            else:
                self.waiting[output] = True
        for cell in self._cell[identical]:
            if not self._unscored[cell]:
                yield from self._ask(np.flatnonzero(self.waiting & (self._cell == cell)).tolist())

    def _ask(self, outputs: Sequence[int]) -> Iterator[Score]:
        for output in outputs:
            self._asked[output] = True
            if self.waiting[output]:
                self.waiting[output] = False
                for read in self._scores_by_first[int(self._first[output])].values():
                    yield _shared(output, read)


def _shared(output: int, read: dict[int, Score]) -> Score:
    *_, latest = scores = read.values()
    return latest._replace(output=output, value=sum(it.value for it in scores) / len(scores))
