"""The score in a row, if it has one that counts, with who gave it and when."""

from collections.abc import Callable
from typing import Any

from iwsd_core.errors import Message, Option
from iwsd_core.formats.columns import fold
from iwsd_core.formats.conversion.evaluators import Evaluators
from iwsd_core.formats.conversion.times import Times
from iwsd_core.formats.criteria import OR_NO_SCORES, Criteria
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.score_values import MODELS, PROGRAMS, YES_OR_NO, Score, as_scale, as_score
from iwsd_core.formats.report import BadRow, Report
from iwsd_core.formats.row import Judged, ReadOptions, Row
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_number, as_text, as_truth, as_whole_number

_NOT_COUNTED = {"corrected", "excluded"}  # in an export of the history
_NOT_COUNTED |= {
    "draft",
    "discarded",
    "cancelled",
    "canceled",
    "skipped",
    "deleted",
    "withdrawn",
    "inprogress",
}
_NOT_COUNTED |= {"unsubmitted", "notsubmitted", "abandoned", "retracted", "superseded"}


class Scores:
    def __init__(self, match: Match, options: ReadOptions, criteria: Criteria, report: Report) -> None:
        self._match, self._ours, self._table = match, match.ours, match.table
        self._criteria, self._report = criteria, report
        scored = (cells for cells in self._table.head if "score" in self._ours and self._text("score", cells))
        named = (self._text("evaluator", cells) for cells in scored)
        self._evaluators = Evaluators(options, self._table.name, named, report)
        self._judges = {fold(name) for name in options.judges}
        times = Times(self._table.values(self._ours["time"]) if "time" in self._ours else ())
        self._readers: dict[str, Callable[[object], Any]] = {
            "time": times.read,
            "round": as_whole_number,
            "probability": as_number,
            "scale": as_scale,
        }
        self._yes_or_no: dict[str, bool] = {}  # by criterion
        self._doubted: dict[str, bool] = {}

    def add_to(self, row: Row, cells: Cells) -> Row:
        if "score" not in self._ours:
            return row
        if not self._text("score", cells).strip():
            if self._text("comment", cells).strip():
                self._table.left_out["comment", "with no score"] += 1
            return row
        if not self._counts(row, cells):
            return row
        criterion = self._text("criterion", cells).strip()
        if judge := self._judge(cells):
            return self._judged(row, judge, criterion, cells)
        if "criterion" in self._ours and not self._criteria.keeps(criterion):
            self._table.left_out["score", "for another criterion"] += 1
            return row
        score = self._score(criterion, cells)
        if score is None:
            return row
        details = {ours: self._detail(row.place, ours, cells) for ours in self._readers if ours in self._ours}
        details["scale"] = details.get("scale") or score.scale
        return row._replace(
            score=score.value,
            out_of=score.out_of,
            criterion=criterion,
            evaluator=self._evaluator(row.place, cells),
            comment=self._text("comment", cells),
            simulated=self._mark("simulated", cells),
            shared=self._mark("shared", cells),
            **details,
        )

    def _text(self, ours: str, cells: Cells) -> str:
        return as_text(cells[self._ours[ours]]) if ours in self._ours else ""

    def _counts(self, row: Row, cells: Cells) -> bool:
        if "status" not in self._ours:
            return True
        status, column = self._text("status", cells).strip(), self._table.columns[self._ours["status"]]
        # A bare "rejected" may be the verdict on the output, and leaving those scores out would flatter it.
        if fold(status) == "rejected" and fold(column) == "status":
            self._report.odd(row.place, "the status is 'rejected'. The score counts all the same.")
        elif fold(status) in _NOT_COUNTED or fold(status) == "rejected":
            self._table.left_out["score", f"whose status is '{status}'"] += 1
            return False
        return True

    def _judge(self, cells: Cells) -> str:
        """The name of the program that gave the score, if one did."""
        evaluator, source = self._text("evaluator", cells).strip(), self._text("score_source", cells).strip()
        if fold(source) in PROGRAMS or fold(source) in MODELS:
            return evaluator or source
        return evaluator if self._judges and fold(evaluator) in self._judges else ""

    def _judged(self, row: Row, judge: str, criterion: str, cells: Cells) -> Row:
        column = self._ours["score"]
        if column not in self._match.judges and fold(judge) not in self._judges:
            use = Option("judge", self._table.sources_of(column)[0])
            self._table.left_out["automatic score", Message("by a program (", use, " uses them)")] += 1
            return row
        try:
            score = as_score(cells[column])
        except ValueError:
            self._report.odd(row.place, "a judge's score is no number, which counts as a gap.")
            return row
        if score is None or (criterion and not self._criteria.wants(criterion)):
            return row
        return row._replace(judged=[*row.judged, Judged(judge, criterion, score.value)])

    def _score(self, criterion: str, cells: Cells) -> Score | None:
        if (
            self._criteria.own_names
            and (level := self._criteria.level(criterion, self._text("score", cells))) is not None
        ):
            return Score(level)
        try:
            score = as_score(cells[self._ours["score"]])
            verdict = score is not None and score.scale == YES_OR_NO
            if score and self._yes_or_no.setdefault(criterion, verdict) != verdict:
                raise ValueError("is not a number" if verdict else "is a number, among yes and no")
        except ValueError as error:
            fault = f"the score '{self._text('score', cells)[:40]}' {error}. Mend it"
            raise BadRow(Message(fault, OR_NO_SCORES)) from None
        return score

    def _evaluator(self, place: str, cells: Cells) -> str:
        name = self._text("evaluator", cells)
        if name not in self._doubted:
            self._doubted[name] = looks.automatic(name) and " " not in name.strip() and not name.isalpha()
        if self._doubted[name]:
            doubt = f"the evaluator '{name}' counts as a person. If it is a program, give "
            self._report.odd(place, Message(doubt, Option("judge", name), "."))
        return self._evaluators.name(name)

    def _mark(self, ours: str, cells: Cells) -> bool:
        try:
            return ours in self._ours and as_truth(cells[self._ours[ours]])
        except ValueError as error:
            fault = f"'{ours}' {error}. Mend it, or leave the column out with "
            raise BadRow(Message(fault, Option("column", f"{ours}="))) from None

    def _detail(self, place: str, ours: str, cells: Cells) -> Any:
        """Other tables use these names for other things, so a value that does not fit stops nothing."""
        try:
            return self._readers[ours](cells[self._ours[ours]])
        except ValueError as error:
            self._report.odd(place, f"the {ours} {error}, so the score was kept without it.")
            return None
