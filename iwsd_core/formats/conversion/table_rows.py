"""Turns a table, with one output and at most one score in a row, into rows."""

from collections.abc import Callable, Iterator

from iwsd_core.errors import Message, StudyError, counted
from iwsd_core.formats.conversion.extras import ExtraColumns
from iwsd_core.formats.conversion.judges import Judges
from iwsd_core.formats.conversion.scores import Scores
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.account import account_for
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.report import BadRow, NoOutput, Report
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import as_text

_REPLACED = "row", "whose text has been replaced"
# Rows are handed on in batches, since reading many and then storing many is a sixth quicker than taking turns.
_BATCH_ROWS, _BATCH_CHARACTERS = 100, 1_000_000


def table_rows(
    match: Match,
    options: ReadOptions,
    criteria: Criteria,
    report: Report,
    output_of: Callable[[int, str, Cells], Row],
) -> Iterator[tuple[Cells, Row]]:
    """Each row with its cells. `output_of` gives the output that a row, with its number and place, is about."""
    table, status, found = match.table, match.ours.get("status"), False
    if match.problems:
        raise StudyError(match.problems[0])
    account_for(match, options, criteria, report)
    steps = list(_steps(match, options, criteria, report))
    batch: list[tuple[Cells, Row]] = []
    size = 0
    for number, cells in table.rows:
        # One more cell, an empty one, stands for the columns that the table lacks.
        place, cells = table.place(number), [*cells, ""]
        if status is not None and as_text(cells[status]).strip().lower() == "replaced":
            table.left_out[_REPLACED] += 1
            continue
        try:
            row = output_of(number, place, cells)
            for step in steps:
                row = step.add_to(row, cells)
        except BadRow as error:
            report.bad(place, Message(error))
            continue
        except NoOutput as reason:
            table.left_out["row", str(reason)] += 1
            continue
        batch.append((cells, row))
        found, size = True, size + len(row.output) + len(row.input) + len(row.context)
        if len(batch) == _BATCH_ROWS or size > _BATCH_CHARACTERS:
            yield from batch
            batch, size = [], 0
    yield from batch
    if not found and not report.bad_count and "output" in match.ours:
        raise _no_outputs(table)
    report.warn_of_oddities()
    for (what, why), count in (+table.left_out).items():
        report.note(Message(f"Left out of {table.name}: {counted(count, what)} ", why, "."))


def _steps(
    match: Match, options: ReadOptions, criteria: Criteria, report: Report
) -> Iterator[ExtraColumns | Judges | Scores]:
    """Only those that the table has columns for, since each costs time in every row."""
    if (extras := ExtraColumns(match)).any:
        yield extras
    if match.judges:
        yield Judges(match, criteria, report)
    if "score" in match.ours:
        yield Scores(match, options, criteria, report)


def _no_outputs(table: Table) -> StudyError:
    if table.left_out[_REPLACED]:
        return StudyError(
            f"Every row of {table.name} has the status 'replaced': its scores are of texts that newer ones "
            "have replaced. For the current texts, export the study's outputs."
        )
    return StudyError(f"{table.name} has a header but no outputs. Add a row for each output.")
