"""The output in a row of a table, with its names and its texts."""

from functools import lru_cache
from operator import itemgetter
from typing import Any

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.chat import split_chat, turns_in_text
from iwsd_core.formats.columns import fold
from iwsd_core.formats.conversion.items import Items
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.passages import passages_text, sentences_text, structure
from iwsd_core.formats.report import BadRow, NoOutput, Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK, NOTES, ReadOptions, Row, for_file
from iwsd_core.formats.tables.table import ABSENT, Cells, is_a_side
from iwsd_core.formats.values import NO_VALUE, TRUTH, as_text, default_item

_TEXTS = ("category", "item", "task", "model", "input", "prompt", "note", "sample_of")
_OTHER_OUTPUT = Option("column", "output=COLUMN")
_UNPAIRED = Message(
    "with no item and no input, each output counts as a text of its own. If a column tells "
    "which outputs belong together, give ",
    Option("column", "input=COLUMN"),
    " or ",
    Option("column", "item=COLUMN"),
    ".",
)
_BLANK_TEXT = (
    "with its item and input blank, the output counts as a text of its own. If it belongs with the row above, as "
    "under a merged cell, fill them in, or give the workbook itself."
)
_TOTALS = (
    "average",
    "averages",
    "avg",
    "mean",
    "median",
    "sum",
    "total",
    "totals",
    "grandtotal",
    "averagescore",
)


class Outputs:
    def __init__(self, match: Match, options: ReadOptions, report: Report, items: Items) -> None:
        table, ours = match.table, match.ours
        if fault := table.doubt or next(iter(match.problems), match.lack):
            raise StudyError(fault)
        items.next_table()
        self._table, self._ours, self._is_chat = table, ours, match.chat
        self._report, self._items = report, items
        self._model = for_file(options.model, table.name)
        self._item_of = lru_cache(maxsize=1)(default_item)  # an item's rows tend to come together
        self._texts = itemgetter(*(ours.get(name, -1) for name in _TEXTS))
        self._names_texts = not ours.keys().isdisjoint(["item", "input", "prompt"])
        self._beside = [name for name in ("context", "reference") if name in ours]
        # Who scored, and what for, where the file itself has a row for each score.
        about = [ours[name] for name in ("evaluator", "criterion") if name in ours]
        self._scorer = [index for index in about if index not in table.roles or index not in table.origins]
        self._sides = itemgetter(*[index for role, index in ours.items() if is_a_side(role)] or [-1])
        self._last: tuple[object, Row] | None = None

    def output_of(self, number: int, place: str, cells: Cells) -> Row:
        """An output with several scores in one row of the file comes here once for each."""
        key = number, self._sides(cells)
        if self._last is None or self._last[0] != key:
            self._last = key, self._output(place, cells)
        return self._last[1]

    def _output(self, place: str, cells: Cells) -> Row:
        ours = self._ours
        category, item, task, model, source, prompt, note, sample_of = [
            cell if type(cell) is str else as_text(cell) for cell in self._texts(cells)
        ]
        source, prompt, output = turns_in_text(source), turns_in_text(prompt), cells[ours["output"]]
        error = self._error(output, cells) if "error" in ours else ""
        if error:
            output = ""
        elif output is None or output == "":
            self._check_empty(place, output, [category, item, task, model, source, prompt])
        if not model.strip() and not (model := self._model):
            raise BadRow(Message("it names no model. Fill it in, or give ", Option("model", "NAME"), "."))
        if self._is_chat:
            if not (parts := split_chat(structure(output))):
                raise BadRow(
                    Message("its chat does not end with the assistant's turn. Give ", _OTHER_OUTPUT, ".")
                )
            source, output = parts
        has_id, has_text = bool(item.strip()), bool(source or prompt)
        if not has_id:  # named before the text is made to read well, since such names must never change
            item = self._item_of(source or prompt or as_text(cells[ours.get("siblings", -1)] or output))
        if isinstance(listed := cells[ours.get("input", -1)], list):
            source = self._joined("input", listed) or source
        row = Row(
            place,
            category if category.strip() else self._default(place, "category", DEFAULT_CATEGORY),
            item,
            task if task.strip() else self._default(place, "task", DEFAULT_TASK),
            model,
            source,
            prompt,
            output if isinstance(output, str) else self._joined("output", output) or as_text(output),
            note if note in NOTES else "",
            error=error,
        )
        if self._beside or sample_of:
            passages: dict[str, Any] = {name: passages_text(cells[ours[name]]) for name in self._beside}
            row = row._replace(sample_of=sample_of, **passages)
        if has_id or has_text:
            row = self._items.by_version(row, has_id) if row.prompt or row.context else row
            return self._items.sample(row, self._who(cells)) if self._items.repeats else row
        if "siblings" not in ours:
            self._report.odd(place, _BLANK_TEXT if self._names_texts else _UNPAIRED)
        return self._items.unpaired(row, self._who(cells))

    def _error(self, output: object, cells: Cells) -> str:
        """Beside an output, it is only a remark."""
        if output is not ABSENT and output not in ([], {}) and as_text(output).strip():
            return ""
        said = as_text(cells[self._ours["error"]]).strip()
        return said if said.lower() not in (*NO_VALUE, "{}", "[]") and TRUTH.get(said.lower(), True) else ""

    def _check_empty(self, place: str, output: object, names: list[str]) -> None:
        if output is ABSENT:
            lacks = (
                f"it has no output ('{self._table.columns[self._ours['output']]}'). Add one, remove the row, "
            )
            raise BadRow(Message(lacks, "or choose another column with ", _OTHER_OUTPUT, "."))
        said = [fold(name) for name in names if name.strip()]
        if len(said) == 1 and said[0] in _TOTALS:
            raise NoOutput("of totals or means")
        if not said and self._names_texts:
            raise NoOutput("with neither a text nor an output")
        if output is None:
            self._report.odd(place, "the output is missing, and was read as an empty text.")

    def _who(self, cells: Cells) -> tuple[str, ...]:
        return tuple(as_text(cells[index]) for index in self._scorer)

    def _joined(self, ours: str, cell: object) -> str | None:
        if not (text := sentences_text(cell)):
            return None
        joined = f"{self._table.name}: an {ours} that is a list of sentences was joined into one text."
        samples = Message(" If each is a sample of its own, give ", Option("repeats"), ".")
        self._report.note(Message(joined, samples if ours == "output" else ""))
        return text

    def _default(self, place: str, ours: str, default: str) -> str:
        if ours in self._ours:
            self._report.odd(place, f"the {ours} is blank, and was read as '{default}'.")
        return default
