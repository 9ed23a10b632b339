"""Reads outputs, with any earlier scores, from DataFrames and files of every known format."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence

import pandas as pd

from iwsd_core.errors import StudyError
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.table_rows import TableRows
from iwsd_core.formats.tables.sources import Source, open_table
from iwsd_core.formats.tools.reading import read_tools, recognise
from iwsd_core.formats.values import as_text

Sources = Source | Iterable[Source]

PROGRESS_EVERY = 2000  # rows
DEFAULT_OPTIONS = ReadOptions()


class Reading:
    """Streams the rows of its sources and fills `report`. Bad rows raise together, after the last row."""

    def __init__(
        self,
        sources: Sources,
        options: ReadOptions = DEFAULT_OPTIONS,
        progress: Callable[[int], object] | None = None,
    ) -> None:
        self.report = Report()
        self.options = options
        self.criteria: Sequence[str] = ()  # the study's, which it sets before reading: columns may bear them
        self._sources, self._progress = _listed(sources), progress

    def __iter__(self) -> Iterator[Row]:
        criteria = Criteria(self.options.criterion, self.report)
        scores = 0
        for count, row in enumerate(self._rows(criteria), 1):
            scores += row.score is not None
            yield row
            if self._progress and count % PROGRESS_EVERY == 0:
                self._progress(count)
        if self.options.scores and (scores or not self.report.bad_count):
            criteria.check(scores, self.options.columns.get("score", ""))
        self.report.raise_if_bad()

    def _rows(self, criteria: Criteria) -> Iterator[Row]:
        from_tools = []
        for source in self._sources:
            if not isinstance(source, pd.DataFrame) and recognise(source):
                from_tools.append(source)  # read together, since some come in pairs
                continue
            with open_table(source, self.options, self.report) as table:
                yield from TableRows(table, self.options, criteria, self.report)
        yield from read_tools(from_tools, self.options, self.report)


def read_table(source: Source, options: ReadOptions = DEFAULT_OPTIONS) -> pd.DataFrame:
    """A small table of any format, as text under its own column names. The index is each row's place."""
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise StudyError("Give the table as a DataFrame or a path.")
    report = Report()
    with open_table(source, options, report) as table:
        if table.doubt:
            raise StudyError(table.doubt)
        rows = {table.place(number): list(map(as_text, cells)) for number, cells in table.rows}
    report.raise_if_bad()
    padded = [cells + [""] * (len(table.columns) - len(cells)) for cells in rows.values()]
    return pd.DataFrame(padded, index=list(rows), columns=table.columns, dtype=str)


def _listed(sources: Sources) -> list[Source]:
    kinds = pd.DataFrame | str | os.PathLike
    listed = list(sources) if isinstance(sources, Iterable) and not isinstance(sources, kinds) else [sources]
    if not listed or not all(isinstance(source, kinds) for source in listed):
        raise StudyError("Give the outputs as a DataFrame, a path, or a list of paths.")
    return listed
