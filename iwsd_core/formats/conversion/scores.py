"""The score in a row, if it has one that counts, with who gave it and when."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any

from iwsd_core.errors import Message, Option
from iwsd_core.formats.columns import fold
from iwsd_core.formats.conversion.evaluators import Evaluators
from iwsd_core.formats.conversion.times import Times
from iwsd_core.formats.criteria import OR_NO_SCORES, Criteria
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.matching.score_values import (
    NOT_COUNTED,
    YES_OR_NO,
    WrittenScore,
    as_scale,
    as_score,
    by_a_program,
    is_a_model,
)
from iwsd_core.formats.report import BadRow, Report
from iwsd_core.formats.row import Judged, ReadOptions, Row
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_number, as_text, as_truth, as_whole_number
from iwsd_core.windows import quoted

_TEXTS = ("score", "evaluator", "criterion", "comment", "status", "score_source")
_UNSURE = ("pending", "incomplete", "invalid", "spam", "void")  # statuses of the score, or else of the output


class Scores:
    def __init__(self, match: Match, options: ReadOptions, criteria: Criteria, report: Report) -> None:
        self._match, self._ours, self._table = match, match.ours, match.table
        self._criteria, self._report = criteria, report
        scored = (cells for cells in self._table.head if self._text("score", cells))
        named = {self._text("evaluator", cells) for cells in scored}
        self._evaluators = Evaluators(options, self._table.name, named, report)
        is_an_export = "simulated" in self._ours
        # Models' scores are set apart from people's. Where they gave all, they may be meant to stand in for people.
        self._sets_models_apart = not (
            all(map(is_a_model, named)) or is_an_export or "score_source" in options.columns
        )
        self._is_a_model = cache(is_a_model)
        self._judges = {fold(name) for name in options.judges}
        times = Times(self._table.values(self._ours["time"]) if "time" in self._ours else ())
        readers: dict[str, Callable[[object], Any]] = {
            "time": times.read,
            "round": as_whole_number,
            "probability": as_number,
            "scale": as_scale,
        }
        self._readers = {ours: read for ours, read in readers.items() if ours in self._ours}
        self._marks = [ours for ours in ("simulated", "shared", "fair_sample") if ours in self._ours]
        self._texts = itemgetter(*(self._ours.get(ours, -1) for ours in _TEXTS))
        self._yes_or_no: dict[str, bool] = {}  # by criterion

    def add_to(self, row: Row, cells: Cells) -> Row:
        written, evaluator, criterion, comment, status, source = map(as_text, self._texts(cells))
        criterion = criterion.strip()
        if not written.strip():
            return self._unscored(row, comment)
        if status and not self._counts(row.place, status.strip()):
            return row
        if (source or evaluator) and (judge := self._judge(evaluator.strip(), source.strip())):
            return self._judged(row, judge, criterion, written)
        if "criterion" in self._ours and not self._criteria.keeps(criterion):
            self._table.left_out["score", "for another criterion"] += 1
            return row
        score = self._score(criterion, written)
        if score is None:
            return self._unscored(row, comment)
        details = {ours: self._detail(row.place, ours, cells) for ours in self._readers}
        for ours in self._marks:
            details[ours] = self._mark(ours, cells)
        details["scale"] = details.get("scale") or score.scale
        evaluator = self._evaluator(row.place, evaluator)
        return row._replace(
            score=score.value,
            out_of=score.out_of,
            criterion=criterion,
            evaluator=evaluator,
            comment=comment,
            **details,
        )

    def _unscored(self, row: Row, comment: str) -> Row:
        if comment.strip():
            self._table.left_out["comment", "with no score"] += 1
        return row

    def _text(self, ours: str, cells: Cells) -> str:
        return as_text(cells[self._ours[ours]]) if ours in self._ours else ""

    def _counts(self, place: str, status: str) -> bool:
        column = self._table.columns[self._ours["status"]]
        # A bare "rejected" may be the verdict on the output, and leaving those scores out would flatter it.
        if (fold(status) == "rejected" and fold(column) == "status") or fold(status) in _UNSURE:
            self._report.odd(place, f"the status is '{status}'. The score counts all the same.")
        elif fold(status) in NOT_COUNTED or fold(status) == "rejected":
            self._table.left_out["score", f"whose status is '{status}'"] += 1
            return False
        return True

    def _judge(self, evaluator: str, source: str) -> str:
        """The name of the program that gave the score, if one did."""
        if source and by_a_program(source):
            return evaluator or source
        is_a_judge = (self._sets_models_apart and self._is_a_model(evaluator)) or fold(
            evaluator
        ) in self._judges
        return evaluator if is_a_judge else ""

    def _judged(self, row: Row, judge: str, criterion: str, written: str) -> Row:
        column = self._ours["score"]
        if column not in self._match.judges and fold(judge) not in self._judges:
            # Naming the column keeps people's scores only where the matcher finds their source by itself.
            by_column = self._match.basis.get("score_source", Basis.GIVEN) != Basis.GIVEN
            use = Option("judge", quoted(self._table.sources_of(column)[0] if by_column else judge))
            why = Message(f"by '{judge}' (", use, " keeps such scores)")
            self._table.left_out["automatic score", why] += 1
            return row
        try:
            score = as_score(written)
        except ValueError:
            self._report.odd(row.place, "a judge's score is no number, which counts as a gap.")
            return row
        if score is None or (criterion and not self._criteria.wants(criterion)):
            return row
        return row._replace(judged=[*row.judged, Judged(judge, criterion, score.value)])

    def _score(self, criterion: str, written: str) -> WrittenScore | None:
        if self._criteria.own_names and (level := self._criteria.level(criterion, written)) is not None:
            return WrittenScore(level)
        try:
            score = as_score(written)
            verdict = score is not None and score.scale == YES_OR_NO
            if score and self._yes_or_no.setdefault(criterion, verdict) != verdict:
                raise ValueError("is not a number" if verdict else "is a number, among yes and no")
        except ValueError as error:
            fault = f"the score '{written[:40]}' {error}. Fix it"
            levels = Message(", give criteria that have such levels with ", Option("rubric", "FILE"))
            is_word = not any(map(str.isdigit, written)) and len(written) < 40
            raise BadRow(Message(fault, levels if is_word else "", OR_NO_SCORES)) from None
        return score

    def _evaluator(self, place: str, name: str) -> str:
        if self._is_a_model(name):
            doubt = f"the evaluator '{name}' counts as a person. If it is a program, give "
            self._report.odd(place, Message(doubt, Option("judge", name), "."))
        return self._evaluators.name(name)

    def _mark(self, ours: str, cells: Cells) -> bool:
        try:
            return as_truth(cells[self._ours[ours]])
        except ValueError as error:
            fault = f"'{ours}' {error}. Fix it, or leave the column out with "
            raise BadRow(Message(fault, Option("column", f"{ours}="))) from None

    def _detail(self, place: str, ours: str, cells: Cells) -> Any:
        """Other tables use these names for other things, so a value that does not fit stops nothing."""
        try:
            return self._readers[ours](cells[self._ours[ours]])
        except ValueError as error:
            self._report.odd(place, f"the {ours} {error}, so the score was kept without it.")
            return None
