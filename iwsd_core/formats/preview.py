"""A look at a file before it is imported, for a page where people match its columns."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import pandas as pd

from iwsd_core.errors import Message, StudyError
from iwsd_core.formats.columns import USUAL_NAMES
from iwsd_core.formats.reading import DEFAULT_OPTIONS, Reading, Sources
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.pipeline import by_output
from iwsd_core.formats.tables.sources import Source, open_table
from iwsd_core.formats.tools.reading import recognise
from iwsd_core.formats.values import as_text

ROWS = 10
TOOL_COLUMNS = ["category", "item", "task", "model", "input", "prompt", "output"]


@dataclass(frozen=True)
class Preview:
    columns: list[str]  # the file's own; ours for the file of a tool
    rows: list[list[str]]  # the first few
    match: dict[str, str] = field(default_factory=dict)  # ours to theirs
    wide_candidates: list[str] = field(default_factory=list)  # if no column names the model
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None  # the one shown
    tool: str | None = None
    problems: list[str] = field(default_factory=list)  # what an import with these options would stop at
    warnings: list[str] = field(default_factory=list)


def preview(source: Source, options: ReadOptions = DEFAULT_OPTIONS) -> Preview:
    """Raises only if the file cannot be read at all."""
    if not isinstance(source, pd.DataFrame) and (tool := recognise(source)):
        return _tool_preview(source, tool, options)
    report = Report()
    with open_table(source, options, report) as table:
        rows = [list(map(as_text, cells)) for cells in table.head[:ROWS]]
        match = by_output(table, options)
    columns = table.columns
    found = {ours: match.table.sources_of(index) for ours, index in match.ours.items() if ours in USUAL_NAMES}
    taken = {theirs[0] for theirs in found.values() if len(theirs) == 1}
    candidates = (
        []
        if found.get("model")
        else [name for name in columns if name and name not in taken - {*options.wide}]
    )
    return Preview(
        columns,
        rows,
        match={ours: theirs[0] for ours, theirs in found.items() if len(theirs) == 1},
        wide_candidates=candidates,
        sheets=table.sheets,
        sheet=table.sheet,
        problems=list(filter(None, [table.doubt, *match.problems, match.lack])),
        warnings=report.warnings + match.warnings,
    )


def list_criteria(sources: Sources, options: ReadOptions = DEFAULT_OPTIONS) -> list[str]:
    """The criteria that have scores, as far as the files can be read. It reads them to the end."""
    reading = Reading(sources, replace(options, criterion=None, scores=True))
    with suppress(StudyError):
        for _ in reading:
            pass
    return reading.report.criteria


def _tool_preview(source: Source, tool: str, options: ReadOptions) -> Preview:
    reading = Reading(source, replace(options, scores=False))
    rows: list[list[str]] = []
    problems: list[str] = []
    try:
        rows = [[getattr(row, column) for column in TOOL_COLUMNS] for row in islice(reading, ROWS)]
    except StudyError as error:  # such as one file of a pair
        problems = [Message(error)]
    return Preview(TOOL_COLUMNS, rows, tool=tool, problems=problems, warnings=reading.report.warnings)
