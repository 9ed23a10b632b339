"""Turns a table, in long or wide form, into rows."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from operator import itemgetter
from typing import Any

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.chat import split_chat, turns_in_text
from iwsd_core.formats.columns import match_columns
from iwsd_core.formats.criteria import OR_NO_SCORES, Criteria
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK, ReadOptions, Row
from iwsd_core.formats.tables.table import ABSENT, Cells, Table
from iwsd_core.formats.values import as_number, as_text, as_time, as_truth, as_whole_number, default_item

TEXTS = ("category", "item", "task", "model", "input", "prompt", "note")
NOTES = ("empty", "refused", "cut off")
NOT_CURRENT = ("corrected", "excluded")  # in an export of the full history
DETAILS: dict[str, Callable[[object], Any]] = {
    "time": as_time,
    "round": as_whole_number,
    "probability": as_number,
}
_CHAT_WITHOUT_REPLY = Message(
    "its chat does not end with the assistant's turn. Give ", Option("column", "output=THEIRS"), "."
)
_UNPAIRED = Message(
    "with no item and no input, each output counts as a text of its own. If a column tells "
    "which outputs belong together, give ",
    Option("column", "input=THEIRS"),
    " or ",
    Option("column", "item=THEIRS"),
    ".",
)


class BadRow(Exception):
    """Says what is wrong with the row in hand."""


class TableRows:
    def __init__(self, table: Table, options: ReadOptions, criteria: Criteria, report: Report) -> None:
        self._table, self._options, self._criteria, self._report = table, options, criteria, report
        self._model = (options.model or "").replace("{file}", _stem(table.name))
        self._item_of = lru_cache(maxsize=1)(default_item)  # an item's rows tend to come together
        self._oddities: dict[str, tuple[str, int]] = {}  # what was odd: where first, and how often
        self._match_columns()

    def __iter__(self) -> Iterator[Row]:
        table, found = self._table, False
        for number, cells in table.rows:
            if len(cells) != self._width:
                self._match_columns()
            place = table.place(number)
            try:
                rows = self._rows(place, [*cells, None])
            except BadRow as error:
                self._report.bad(place, Message(error))
            else:
                found = found or bool(rows)
                yield from rows
        if not found and not self._report.bad_count:
            raise StudyError(f"{table.name} has a header but no outputs. Add a row for each output.")
        for oddity, (place, count) in self._oddities.items():
            more = f" and {count - 1:,} more" if count > 1 else ""
            self._report.warn(Message(f"{place}{more}: ", oddity))

    def _match_columns(self) -> None:
        table = self._table
        self._match = match = match_columns(table.name, table.columns, self._options)
        if table.doubt or match.problems:
            raise StudyError(table.doubt or match.problems[0])
        for warning in match.warnings:
            self._report.warn(warning)
        self._report.matches[table.name] = {ours: table.columns[index] for ours, index in match.ours.items()}
        if match.wide:
            self._report.matches[table.name]["output"] = ", ".join(
                table.columns[index] for index in match.wide
            )
        self._width = len(table.columns)
        # Each row gets one more cell, None, for the columns that the table lacks.
        self._texts = itemgetter(*(match.ours.get(ours, -1) for ours in TEXTS))

    def _rows(self, place: str, cells: Cells) -> list[Row]:
        category, item, task, model, source, prompt, note = map(as_text, self._texts(cells))
        source, prompt = turns_in_text(source), turns_in_text(prompt)
        outputs = self._wide_outputs(cells) if self._match.wide else [self._output(place, model, cells)]
        if self._match.chat:
            if not (parts := split_chat(cells[self._match.ours["output"]])):
                raise BadRow(_CHAT_WITHOUT_REPLY)
            source, outputs = parts[0], [(model, parts[1], score) for model, _, score in outputs]
        if not item.strip():
            item = self._item_of(source or prompt or self._unpaired(place, outputs))
        if not category.strip():
            category = self._default(place, "category", DEFAULT_CATEGORY)
        if not task.strip():
            task = self._default(place, "task", DEFAULT_TASK)
        note = note if note in NOTES else ""
        return [
            self._scored(Row(place, category, item, task, model, source, prompt, output, note), score, cells)
            for model, output, score in outputs
        ]

    def _output(self, place: str, model: str, cells: Cells) -> tuple[str, str, object]:
        output = cells[self._match.ours["output"]]
        if output is ABSENT:
            raise BadRow("it has no output. Add one, or remove the row.")
        if not model.strip() and not (model := self._model):
            raise BadRow(Message("it names no model. Fill it in, or give ", Option("model", "NAME"), "."))
        if output is None:
            self._odd(place, "the output is missing, and was read as an empty text.")
        return model, as_text(output), cells[self._match.ours.get("score", -1)]

    def _wide_outputs(self, cells: Cells) -> list[tuple[str, str, object]]:
        """An empty cell means that the model has no output for this text."""
        return [
            (self._table.columns[index], output, None if score is None else cells[score])
            for index, score in self._match.wide.items()
            if (output := as_text(cells[index]))
        ]

    def _unpaired(self, place: str, outputs: list[tuple[str, str, object]]) -> str:
        if not self._match.wide:
            self._odd(place, _UNPAIRED)
        return "\n".join(output for _, output, _ in outputs)

    def _default(self, place: str, ours: str, default: str) -> str:
        if ours in self._match.ours:
            self._odd(place, f"the {ours} is blank, and was read as '{default}'.")
        return default

    def _scored(self, row: Row, score: object, cells: Cells) -> Row:
        """The row with its score, if it has one that counts."""
        if score is None or score == "":
            return row
        ours = self._match.ours
        if "status" in ours and as_text(cells[ours["status"]]).strip().lower() in NOT_CURRENT:
            return row
        criterion = self._match.criterion or (
            as_text(cells[ours["criterion"]]) if "criterion" in ours else None
        )
        if criterion is not None and not self._criteria.keeps(criterion):
            return row
        try:
            number = as_number(score)
        except ValueError as error:
            raise BadRow(
                Message(f"the score '{as_text(score)[:40]}' {error}. Mend it", OR_NO_SCORES)
            ) from None
        if number is None:
            return row
        simulated, shared = self._mark("simulated", cells), self._mark("shared", cells)
        evaluator, comment = (
            as_text(cells[ours.get("evaluator", -1)]),
            as_text(cells[ours.get("comment", -1)]),
        )
        time, round_, probability = (self._detail(row.place, name, cells) for name in DETAILS)
        return Row(*row[:9], number, evaluator, comment, time, round_, probability, simulated, shared)

    def _mark(self, ours: str, cells: Cells) -> bool:
        try:
            return ours in self._match.ours and as_truth(cells[self._match.ours[ours]])
        except ValueError as error:
            raise BadRow(
                Message(
                    f"'{ours}' {error}. Mend it, or leave the column out with ", Option("column", f"{ours}=")
                )
            ) from None

    def _detail(self, place: str, ours: str, cells: Cells) -> Any:
        """Other tables use these names for other things, so a value that does not fit stops nothing."""
        if ours not in self._match.ours:
            return None
        try:
            return DETAILS[ours](cells[self._match.ours[ours]])
        except ValueError as error:
            self._odd(place, f"the {ours} {error}, so the score was kept without it.")
            return None

    def _odd(self, place: str, oddity: str) -> None:
        first, count = self._oddities.get(oddity, (place, 0))
        self._oddities[oddity] = first, count + 1


def _stem(name: str) -> str:
    return name.removesuffix(".gz").rsplit(".", 1)[0]
