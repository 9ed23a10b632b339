"""Automatic scores, which are read only from what the option `judges` names."""

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats.columns import fold, longest_in
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.score_values import as_score
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import Judged, ReadOptions, Row
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_text


class Judges:
    def __init__(self, match: Match, criteria: Criteria, report: Report) -> None:
        table, self._criteria, self._report = match.table, criteria, report
        # A column of scores that some people and some programs gave is read with the scores.
        self._columns = {n: table.columns[n] for n in match.judges if n != match.ours.get("score")}
        self._criterion = match.ours.get("criterion", -1)
        names = list(criteria.own_names)
        if self._criterion >= 0 and not table.sources_of(self._criterion):  # the criteria are columns
            names += map(as_text, table.values(self._criterion))
            self._criterion = -1
        self._in_name = {index: longest_in(column, names) for index, column in self._columns.items()}
        self._name = match.ours.get("judge_name", -1)

    def add_to(self, row: Row, cells: Cells) -> Row:
        judged = []
        for index, column in self._columns.items():
            criterion = self._in_name[index] or as_text(cells[self._criterion]).strip()
            try:
                score = as_score(cells[index])
            except ValueError:
                self._report.odd(row.place, f"'{column}' holds no number, which counts as a gap.")
                continue
            if score and (not criterion or self._criteria.wants(criterion)):
                judge = as_text(cells[self._name]).strip() or column
                judged.append(Judged(judge, criterion, score.value))
        return row._replace(judged=judged) if judged else row


def require_all(options: ReadOptions, report: Report) -> None:
    """Once everything is read, since each judge may be in only some of the files."""
    for name in options.judges:
        if fold(name) not in report.judges and not report.bad_count:
            others = listing(
                dict.fromkeys(column for extras in report.extras.values() for column in extras), 20
            )
            remedy = f"The columns that are not in use are {others}." if others else "Leave that option out."
            remedy = f"Use one of: {listing(report.scorers, 20)}." if report.scorers else remedy
            raise StudyError(
                Message(f"No file has scores called '{name}' for ", Option("judge", name), ". ", remedy)
            )
