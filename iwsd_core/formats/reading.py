"""Reads outputs, with any earlier scores, from DataFrames and files of every known format."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from iwsd_core.errors import Message, Option, StudyError, excerpt, listing
from iwsd_core.formats.columns import fold
from iwsd_core.formats.conversion import judges
from iwsd_core.formats.conversion.items import Clashes, ClashFinder, Items
from iwsd_core.formats.criteria import Criteria, Levels
from iwsd_core.formats.failures import FILTERED
from iwsd_core.formats.joining.rows import JoinedTables
from iwsd_core.formats.joining.survey import survey
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.tables.sources import Source, open_table
from iwsd_core.formats.tools.reading import read_tools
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
        respelled: Sequence[tuple[str, str, str]] = (),
    ) -> None:
        self.respelled = respelled  # category, task or model; a name in the files; the name to read it as
        self.report = Report()
        self.options = options
        self.criteria: Sequence[str] = ()  # the study's, which it sets before reading: columns may bear them
        self.scale = (1.0, 5.0)  # likewise: a column of numbers is taken for scores only if it fits
        self.levels: Levels = {}  # likewise: a score may be the label of a level
        self.adding = False  # likewise: it has outputs already, which a table of ratings may be for
        self.known: Callable[[], Iterable[Row]] = list  # likewise: those outputs, without their texts
        self._has_output, self._blanks = False, Counter[str]()  # the latter by error
        self.sources, self._progress = _listed(sources), progress

    def afresh(self) -> "Reading":
        """The same, to be read once more."""
        return Reading(self.sources, self.options, self._progress, self.respelled)

    def __iter__(self) -> Iterator[Row]:
        criteria = Criteria(self.options.criterion, self.report, self.criteria, self.scale, self.levels)
        self._warn_of_namesakes()
        scores = judged = 0
        items = Items(self.options, self.report, self._clashes)
        for count, row in enumerate(self._rows(criteria, items), 1):
            if not row.output or row.error:
                row = self._without_output(row)
                self._blanks[row.error] += 1
            self._has_output = self._has_output or bool(row.output) or not row.has_texts
            if self.options.fair_sample:
                row = row._replace(fair_sample=True)
            scores += row.score is not None
            if row.judged:
                judged += 1
                self.report.judges.update(fold(given.judge) for given in row.judged)
            for kind, name, meant in self.respelled:
                if getattr(row, kind) == name:
                    row = row._replace(**{kind: meant})  # type: ignore[arg-type]
            yield row
            if self._progress and count % PROGRESS_EVERY == 0:
                self._progress(count)
        if self.options.scores and (scores or not (self.report.bad_count or judged)):
            criteria.check(scores)
        judges.require_all(self.options, self.report)
        self.report.raise_if_bad()

    def _without_output(self, row: Row) -> Row:
        if row.note == "refused" and row.score is None:
            row = row._replace(error=row.error or FILTERED)
        if row.error and (row.score is not None or row.judged):
            self.report.odd(row.place, "the call failed, so its score was left out.")
            return row._replace(score=None, judged=())
        return row

    def require_outputs(self) -> None:
        """Once it has been read: refuses files that leave nothing to score."""
        if self._has_output or not (errors := self._blanks):
            return
        if "" in errors and "output" not in self.options.columns:
            raise StudyError(
                Message(
                    "Every output is blank. If they are in another column, or if this one is right, name it with ",
                    Option("column", "output=COLUMN"),
                    ". If a column says why the calls failed, name it with ",
                    Option("column", "error=COLUMN"),
                    ".",
                )
            )
        if "" not in errors and not self.adding:
            [(commonest, _)] = errors.most_common(1)
            raise StudyError(
                f"There is no output to score: all {errors.total():,} calls failed, most with "
                f"'{excerpt(commonest, 200)}'. Mend that, and make the calls again."
            )

    def _warn_of_namesakes(self) -> None:
        if "{file}" not in (self.options.evaluator or ""):
            return
        names = Counter(Path(it).name for it in self.sources if not isinstance(it, pd.DataFrame))
        if shared := [name for name, count in names.items() if count > 1]:
            self.report.warn(
                f"Several files are called {listing(shared)}, so their scores count as one person's. "
                "If they are different people's, name each file after its person."
            )

    def _rows(self, criteria: Criteria, items: Items) -> Iterator[Row]:
        found = survey(self.sources, self.options, self.adding)
        from_tools = read_tools(found.tool_files, self.options, self.report, self.criteria)
        return JoinedTables(found, criteria, self.report).rows(items, from_tools, self.known)

    def _clashes(self) -> Clashes:
        finder, report = ClashFinder(self.options), Report()
        found = survey(self.sources, self.options, self.adding)
        tables = JoinedTables(found, Criteria(None, report, self.criteria, self.scale), report)
        for _ in tables.outputs_only(finder):
            pass
        return finder.found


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
    # Patterns of names may overlap, and a file that was read twice would double its nameless scores.
    distinct = {
        n if isinstance(it, pd.DataFrame) else os.path.realpath(it): it for n, it in enumerate(listed)
    }
    return list(distinct.values())
