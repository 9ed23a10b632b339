"""Turns a table, with one output and at most one score in a row, into rows."""

from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter

from iwsd_core.errors import Message, Option, StudyError, counted
from iwsd_core.formats.chat import split_chat, turns_in_text
from iwsd_core.formats.conversion.extras import ExtraColumns
from iwsd_core.formats.conversion.items import Items
from iwsd_core.formats.conversion.judges import Judges
from iwsd_core.formats.conversion.oddities import BadRow, Oddities
from iwsd_core.formats.conversion.scores import Scores
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.account import account_for
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.passages import passages_text, sentences_text, structure
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK, NOTES, ReadOptions, Row, for_file
from iwsd_core.formats.tables.table import ABSENT, Cells
from iwsd_core.formats.values import as_text, default_item

_TEXTS = ("category", "item", "task", "model", "input", "prompt", "note")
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


class TableRows:
    def __init__(
        self, match: Match, options: ReadOptions, criteria: Criteria, report: Report, items: Items
    ) -> None:
        table = match.table
        if table.doubt or match.problems:
            raise StudyError(table.doubt or match.problems[0])
        account_for(match, options, criteria, report)
        self._match, self._table, self._ours, self._report, self._items = (
            match,
            table,
            match.ours,
            report,
            items,
        )
        self._model = for_file(options.model, table.name)
        self._item_of = lru_cache(maxsize=1)(default_item)  # an item's rows tend to come together
        self._oddities = Oddities()
        self._scores = Scores(match, options, criteria, report, self._oddities)
        self._judges = Judges(match, criteria, self._oddities)
        self._extras = ExtraColumns(match, self._judges.name_column)
        # Each row gets one more cell, None, for the columns that the table lacks.
        self._texts = itemgetter(*(match.ours.get(ours, -1) for ours in _TEXTS))
        # Who scored, and what for, where the file has a row for each score.
        about = [match.ours[ours] for ours in ("evaluator", "criterion") if ours in match.ours]
        self._scorer = [index for index in about if index not in table.roles or index not in table.origins]
        self._last: tuple[object, Row] | None = None

    def __iter__(self) -> Iterator[Row]:
        return (row for _, row in self.with_cells())

    def with_cells(self) -> Iterator[tuple[Cells, Row]]:
        table, found = self._table, False
        self._items.next_table()
        for number, cells in table.rows:
            place, cells = table.place(number), [*cells, None]
            if "status" in self._ours and as_text(cells[self._ours["status"]]).strip().lower() == "replaced":
                table.left_out["row", "whose text has been replaced"] += 1
                continue
            try:
                row = self._scores.add_to(self._beside(self._output_once(number, place, cells), cells), cells)
            except BadRow as error:
                self._report.bad(place, Message(error))
            else:
                found = True
                yield cells, row
        if not found and not self._report.bad_count:
            raise StudyError(f"{table.name} has a header but no outputs. Add a row for each output.")
        self._finish()

    def _finish(self) -> None:
        self._oddities.warn(self._report)
        for (what, why), count in (+self._table.left_out).items():
            self._report.note(Message(f"Left out of {self._table.name}: {counted(count, what)} ", why, "."))

    def _output_once(self, number: int, place: str, cells: Cells) -> Row:
        """An output with several scores in one row of the file comes here once for each."""
        key = number, cells[self._ours.get("side", -1)]
        if self._last is None or self._last[0] != key:
            self._last = key, self._output(place, cells)
        return self._last[1]

    def _output(self, place: str, cells: Cells) -> Row:
        ours = self._ours
        category, item, task, model, source, prompt, note = map(as_text, self._texts(cells))
        source, prompt = turns_in_text(source), turns_in_text(prompt)
        output = cells[ours["output"]]
        if output is ABSENT:
            raise BadRow(self._no_output())
        if not model.strip() and not (model := self._model):
            raise BadRow(Message("it names no model. Fill it in, or give ", Option("model", "NAME"), "."))
        if output is None:
            self._oddities.add(place, "the output is missing, and was read as an empty text.")
        if self._match.chat:
            if not (parts := split_chat(structure(output))):
                raise BadRow(_CHAT_WITHOUT_REPLY)
            source, output = parts
        text = self._joined("output", output) or as_text(output)
        has_id, has_text = bool(item.strip()), bool(source or prompt)
        if not has_id:  # named before the text is made to read well, since such names must never change
            item = self._item_of(
                source or prompt or as_text(cells[ours.get("siblings", -1)]) or as_text(output)
            )
        row = Row(
            place,
            category if category.strip() else self._default(place, "category", DEFAULT_CATEGORY),
            item,
            task if task.strip() else self._default(place, "task", DEFAULT_TASK),
            model,
            self._joined("input", cells[ours.get("input", -1)]) or source,
            prompt,
            text,
            note if note in NOTES else "",
            context=passages_text(cells[ours["context"]]) if "context" in ours else "",
            reference=passages_text(cells[ours["reference"]]) if "reference" in ours else "",
        )
        scorer = [as_text(cells[index]) for index in self._scorer]
        if not has_id and not has_text:
            if "siblings" not in ours:
                self._oddities.add(place, _UNPAIRED)
            return self._items.unpaired(row, tuple(scorer))
        return self._items.sample(row if has_id else self._items.by_text(row), tuple(scorer))

    def _beside(self, row: Row, cells: Cells) -> Row:
        if self._extras.any:
            cost, latency, extras = self._extras.of(cells)
            row = row._replace(cost=cost, latency=latency, extras=extras)
        return row._replace(judged=self._judges.of(row.place, cells)) if self._match.judges else row

    def _joined(self, ours: str, cell: object) -> str | None:
        if isinstance(cell, str) or not (text := sentences_text(cell)):
            return None
        self._report.note(
            f"{self._table.name}: an {ours} that is a list of sentences was joined into one text."
        )
        return text

    def _no_output(self) -> Message:
        column = self._table.columns[self._ours["output"]]
        return Message(
            f"it has no output ('{column}'). Add one, remove the row, or choose another column with ",
            Option("column", "output=THEIRS"),
            ".",
        )

    def _default(self, place: str, ours: str, default: str) -> str:
        if ours in self._ours:
            self._oddities.add(place, f"the {ours} is blank, and was read as '{default}'.")
        return default
