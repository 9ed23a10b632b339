"""Post-stratification: a score stands only for the outputs that it was drawn from at random.

A cell's mean is the mean of its strata, each weighted by its share of the texts. The score model takes each
stratum for a task of its own. A task has up to five kinds:

- the *main* stratum, with every text that is in no other;
- one for each common pattern of *agreement*. The models that wrote the same output are one there, so their
  difference is exactly zero;
- *imported* outputs, whose scores were not a random sample, and say nothing of any other output;
- *failed* calls, whose mean is the lowest score, and is not modelled;
- the outputs *beside* those two, on the same texts. Such texts are seldom typical.
"""

from dataclasses import replace

import numpy as np

from iwsd_core.arrays import Bools, Floats, Ints
from iwsd_core.methods import tuning
from iwsd_core.methods.model.agreement import agreement
from iwsd_core.methods.model.coverage import Coverage
from iwsd_core.methods.setup import Fate, Pool

LOWEST = 1.0


class Strata:
    """A *part* is a cell of `self.pool`, whose tasks are the strata. In a plain study, parts are cells.

    Arrays are `[category, any, cell or part within the category]`, or else by output.
    """

    def __init__(self, cells: Pool) -> None:
        categories, tasks, models = cells.shape
        self.coverage = coverage = Coverage(cells)
        self.unshared: Bools = coverage.unshared
        # Scores of all a cell's outputs are a fair sample of it, however they came about.
        has_open = cells.count(cells.has(Fate.OPEN) & coverage.in_frame).ravel()[cells.cell] > 0
        self.imported: Bools = cells.has(Fate.IMPORTED) & coverage.in_frame & has_open
        failed = cells.has(Fate.FAILED) & coverage.in_frame
        touched = coverage.on_texts_of(self.imported | failed)
        beside = touched & ~self.imported & ~cells.has_no_text
        agreed = agreement(cells, coverage.complete, touched | coverage.on_texts_of(cells.has_no_text))
        self.merged: Bools = agreed.pattern >= 0

        stratum = np.where(self.merged, tasks + agreed.pattern, cells.task)
        of_strata, first = [np.arange(tasks), agreed.task], tasks + len(agreed.task)
        for outputs in touched, self.imported:
            own, number = np.unique(cells.task[outputs], return_inverse=True)
            stratum[outputs] = sum(map(len, of_strata)) + number
            of_strata.append(own)
        self.task: Ints = np.concatenate(of_strata)  # by stratum
        count, first_imported = len(self.task), first + len(of_strata[2])
        representative = np.tile(np.arange(models), (count, 1))
        representative[tasks:first] = agreed.representative
        model = representative[stratum, cells.model]
        self.split = count > tasks
        self.pool = _parts(cells, (categories, count, models), stratum, model) if self.split else cells
        self.modelled: Bools = (model == cells.model) & ~cells.has_no_text  # one twin stands for the others
        self.is_main: Bools = np.broadcast_to((np.arange(count) < first)[:, None], self.pool.shape)

        # Outputs of one text are compared as pairs, which is fair only if their parts hold the same texts.
        self.has_gap: Bools = coverage.unusual(~touched & ~self.merged) | self.unshared
        contest = cells.category * count + stratum
        uneven = coverage.unusual(beside) | coverage.unusual(self.imported)
        self.unpaired: Bools = np.isin(contest, contest[uneven])
        group = self.pool.question
        self.group: Ints = np.where(self.unpaired, group.max() + 1 + self.pool.original, group)

        # `_part[stratum, model]` holds that model's outputs of the stratum.
        self._part = np.arange(count)[:, None] * models + representative
        wrote = np.zeros((count * models, 2 * models))
        is_imported = np.arange(count)[:, None] >= first_imported
        wrote[self._part, np.arange(models) + models * is_imported] = 1  # as if by a model of their own
        self.authors: Floats = wrote / np.maximum(wrote.sum(axis=1, keepdims=True), 1)  # `[part, author]`
        self.unanimous: Bools = self.pool.present & (self.pool.present.sum(axis=2, keepdims=True) == 1)
        self.unanimous[:, :tasks] = self.unanimous[:, first:] = False  # parts that tell no models apart

        # Where no model has a text, nothing says that their texts differ.
        self.apart: Bools = coverage.apart & bool(cells.source_length.any())
        self.is_uneven = bool(
            touched.any() or self.has_gap.any()
        )  # the cells' samples may be of unlike texts
        self.is_narrowed: Bools = np.isin(
            cells.cell // models, cells.cell[touched] // models
        )  # its contest is
        self._shape = cells.shape
        if self.split:
            self._weigh(cells, stratum, touched, failed, first)

    def _weigh(self, cells: Pool, stratum: Ints, touched: Bools, failed: Bools, first: int) -> None:
        """`_shares` is `[category, row, model]`, with a row for each stratum and then for each task's failures.

        A *class* is a set of texts: a main or agreeing stratum's, or the touched ones, which three rows divide.
        """
        (categories, tasks, models), count, coverage = cells.shape, len(self.task), self.coverage
        task = np.append(self.task, np.arange(tasks))  # by row
        in_class = np.where(np.arange(len(task)) < first, np.arange(len(task)), first + task)
        class_task = np.append(self.task[:first], np.arange(tasks))
        texts = np.empty((categories, len(class_task), models))
        texts[:, :tasks], texts[:, first:] = coverage.texts(~touched & ~self.merged), coverage.texts(touched)
        for agreeing in range(tasks, first):
            texts[:, agreeing] = coverage.texts(stratum == agreeing)[:, self.task[agreeing]]
        self._same_task = class_task[:, None] == class_task
        # However often models agreed so far, the next text may part them.
        texts[:, :tasks] += np.isin(np.arange(tasks), self.task[tasks:first])[:, None]
        texts[:, :tasks] += (self._same_task @ texts)[:, :tasks] == 0
        self._texts = self._same_task @ texts
        self._class_shares = texts / self._texts

        row = np.where(failed, count + cells.task, stratum)
        places = np.ravel_multi_index((cells.category, row, cells.model), (categories, len(task), models))
        within = np.bincount(places, coverage.weight, categories * len(task) * models)
        within = within.reshape(categories, -1, models)
        self._classes = np.arange(len(class_task))[:, None] == in_class  # `[class, row]`
        # A model with no output in a class is left to the prior of that class's first row.
        within[:, self._classes.argmax(axis=1)] += self._classes @ within == 0
        self._within = within / (self._classes @ within)[:, in_class]
        self._shares = self._within * self._class_shares[:, in_class]
        self._class_cell = class_task[:, None] * models + np.arange(models)
        self._weights = np.zeros((categories, tasks * models, count * models))
        cell = self.task[:, None] * models + np.arange(models)
        self._weights[:, cell, self._part] = self._shares[:, :count]
        self._holds = np.zeros(self._weights.shape[1:], dtype=np.int64)
        self._holds[cell, self._part] = 1

    @property
    def errors(self) -> int:
        """How many rows `error_factor` has."""
        return len(self._class_cell) if self.split else 0

    def means(self, parts: Floats) -> Floats:
        """The post-stratified estimate: a cell's mean is `Σ share · part's mean`."""
        return (parts - LOWEST) @ self._weights.mT + LOWEST if self.split else parts

    def sums(self, parts: np.ndarray) -> np.ndarray:
        """Each cell's total over its parts, such as that of their counts."""
        return parts @ self._holds.T if self.split else parts

    def variances(self, parts: Floats) -> Floats:
        """The cells' variances, were their parts independent."""
        return parts @ self._weights.mT**2 if self.split else parts

    def on_parts(self, weights: Floats, power: int = 1) -> Floats:
        """Weights on cells' means as weights on parts' means; with a power of 2, the same for variances."""
        return weights @ self._weights**power if self.split else weights

    def parts_of(self, cells: Bools) -> Bools:
        """From `[category, task, model]` to `[category, stratum, model]`."""
        return self.on_parts(cells.reshape(len(cells), 1, -1).astype(float)).reshape(self.pool.shape) > 0

    def frame_error(self, parts: Floats) -> tuple[Floats, Floats]:
        """The error that no score removes, since the study's texts are themselves a sample.

        `parts[category, part]` are means. This is the between-strata term of double sampling: a cell's
        variance gains `Σ share · (part's mean − cell's mean)² / texts`. What comes from the shares of the
        classes is common to a task's models, and is returned as a factor `[category, class, cell]`. The rest
        is each cell's own, and is returned as a variance `[category, cell]`.
        """
        categories, tasks, models = self._shape
        own = tuning.APART_VARIANCE * self.apart.astype(float)
        factor = np.zeros((categories, self.errors, tasks * models))
        if self.split:
            rows = np.concatenate([parts[:, self._part], np.full(self._shape, LOWEST)], axis=1)
            classes = self._classes @ (self._within * rows)
            scale = self._class_shares / self._texts
            deviations = classes - self._same_task @ (self._class_shares * classes)
            factor[:, np.arange(self.errors)[:, None], self._class_cell] = deviations * np.sqrt(scale)
            spread = np.maximum(self._classes @ (self._within * rows**2) - classes**2, 0)
            own += (spread * scale)[:, -tasks:]
        return factor, own.reshape(categories, -1)

    def share_of_task(self, counts: Ints) -> Floats:
        """How many of its task's `counts`, as `[category, stratum, model]`, would fall to each stratum."""
        shares = self._shares[:, : len(self.task)].max(axis=2)
        return counts.sum(axis=2) @ (self.task[:, None] == self.task) * shares


def _parts(cells: Pool, shape: tuple[int, int, int], stratum: Ints, model: Ints) -> Pool:
    """A text's samples may fall in several strata, and each of those then has a first one."""
    first_sample = None
    if cells.first_sample is not None:
        _, first, alike = np.unique(
            cells.original * shape[1] + stratum, return_index=True, return_inverse=True
        )
        first_sample = first[alike]
    text = cells.item[cells.original] if cells.text is None else cells.text
    return replace(cells, shape=shape, task=stratum, model=model, first_sample=first_sample, text=text)
