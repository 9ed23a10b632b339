"""The study's outputs as numbers, with the names behind the numbers."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from iwsd_core.arrays import Bools
from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.methods.model.score_model import MOST_CELLS, MOST_PAIRS
from iwsd_core.methods.setup import Pool
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import output_rows
from iwsd_core.study.twins import first_identical


@dataclass(frozen=True)
class Catalogue:
    """Names are in order of first appearance, so adding outputs renumbers nothing."""

    categories: list[str]
    tasks: list[str]
    models: list[str]
    pool: Pool

    @classmethod
    def load(cls, db: Connection, share_identical: bool) -> "Catalogue":
        categories: dict[str, int] = {}
        items: dict[tuple[int, str], int] = {}
        tasks: dict[str, int] = {}
        models: dict[str, int] = {}
        numbers = array("q")
        for category, item, task, model, source_length, output_length in output_rows.names_and_lengths(db):
            k = categories.setdefault(category, len(categories))
            i = items.setdefault((k, item), len(items))
            t, m = tasks.setdefault(task, len(tasks)), models.setdefault(model, len(models))
            numbers.extend((k, i, t, m, source_length, output_length))
        shape = (len(categories), len(tasks), len(models))
        check_size(*shape)
        columns = np.frombuffer(numbers, dtype=np.int64).reshape(-1, 6).T.copy()
        pool = Pool(shape, *columns)
        if share_identical:
            pool = replace(pool, first_identical=first_identical(db, len(pool.item)))
        return cls(list(categories), list(tasks), list(models), pool)

    def place(self, output: int) -> tuple[str, str]:
        """Its category and task."""
        return self.categories[self.pool.category[output]], self.tasks[self.pool.task[output]]

    def within(self, categories: Sequence[str], tasks: Sequence[str]) -> Bools:
        """Which outputs lie in these categories and tasks. An empty list means all."""
        inside = np.ones(len(self.pool.item), dtype=bool)
        if categories:
            inside &= np.array([name in categories for name in self.categories])[self.pool.category]
        if tasks:
            inside &= np.array([name in tasks for name in self.tasks])[self.pool.task]
        return inside

    def named(self, assignment: Bools) -> dict[str, dict[str, list[str]]]:
        return {
            category: {
                task: [self.models[m] for m in np.flatnonzero(chosen)]
                for task, chosen in zip(self.tasks, table, strict=True)
                if chosen.any()
            }
            for category, table in zip(self.categories, assignment, strict=True)
        }


def check_size(categories: int, tasks: int, models: int) -> None:
    check = Message("Check that each column holds what its name says (", Option("column", "OURS=THEIRS"), ")")
    if tasks * models > MOST_PAIRS:
        fault = (
            f"{tasks:,} tasks and {models:,} models make more pairs than the limit of {MOST_PAIRS:,} (a study "
            f"may have {MOST_CELLS:,} cells in all). "
        )
        raise StudyError(Message(fault, check, ", or split the study."))
    if categories * tasks * models > MOST_CELLS:
        fault = (
            f"{categories:,} categories, {tasks:,} tasks and {models:,} models make more cells than the "
            f"limit of {MOST_CELLS:,}. "
        )
        raise StudyError(Message(fault, check, ", merge categories, or split the study."))
