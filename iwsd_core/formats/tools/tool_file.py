"""What the readers share: a file's records, and the way from an answer in it to a row."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats import sizes
from iwsd_core.formats.columns import MODEL_OPTION, given
from iwsd_core.formats.json_values import read_json, read_jsonl
from iwsd_core.formats.opening import open_text
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK, ReadOptions, Row
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.values import as_text, default_item

CHOOSABLE = ("category", "task", "item")  # the `columns` option may take these from an answer's fields


@dataclass(frozen=True)
class ToolOutput:
    """An output as its tool recorded it. It has no score, because a tool's scores are no person's."""

    place: str
    model: str
    input: str
    output: str
    prompt: str = ""
    note: str = ""
    category: str = ""
    task: str = ""
    item: str = ""  # by default, one for each input
    fields: Mapping[str, Any] = field(default_factory=dict)  # what else the tool knows about the text


@dataclass
class ToolFile:
    path: Path
    tool: str
    glance: Glance
    options: ReadOptions
    report: Report

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def stem(self) -> str:
        return Path(self.name.removesuffix(".gz")).stem

    def records(self) -> Iterator[tuple[str, Any]]:
        """Each line of JSONL, each element of a JSON list, or the one JSON object, with its place."""
        encoding = self.options.encoding
        with open_text(self.path, encoding) as text:
            first = next(filter(str.strip, iter(lambda: text.readline(sizes.MAX_LINE), "")), "")
        if first.lstrip().startswith("{") and first.rstrip().endswith("}") and len(first) < sizes.MAX_LINE:
            for number, record in read_jsonl(self.path, self.report, encoding):
                yield f"{self.name}, line {number}", record
            return
        document = read_json(self.path, self.report, encoding)
        for number, record in enumerate(document if isinstance(document, list) else [document], 1):
            yield f"{self.name}, record {number}", record

    @contextmanager
    def expecting(self, place: str) -> Iterator[None]:
        """Makes a bad row of a record that lacks the tool's shape, so that readers need not test each key."""
        try:
            yield
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            lack = f" (it has no {error})" if isinstance(error, KeyError) else ""
            self.report.bad(place, f"this is not as {self.tool} writes it{lack}. Remove it, or export again.")

    def rows(self, answers: Iterable[ToolOutput]) -> Iterator[Row]:
        chosen = {
            ours: "".join(given(self.options, ours)[:1]) for ours in CHOOSABLE if ours in self.options.columns
        }
        repeats: Counter[tuple[str, ...]] = Counter()
        fields: dict[str, None] = {}
        for answer in answers:
            fields.update(dict.fromkeys(answer.fields))
            row = self._row(answer, chosen)
            repeats[row[1:5]] += 1
            if (count := repeats[row[1:5]]) > 1:
                row = row._replace(item=f"{row.item} #{count}")
                self.report.warn(f"{self.name}: a model's further replies to a text count as items #2, #3...")
            yield row
        for ours, theirs in chosen.items():
            if theirs and repeats and theirs not in fields:
                raise StudyError(
                    Message(
                        f"{self.name} has no field '{theirs}' for ",
                        Option("column", f"{ours}={theirs}"),
                        f". Use one of: {listing(fields, 20)}." if fields else ". Leave that option out.",
                    )
                )

    def _row(self, answer: ToolOutput, chosen: Mapping[str, str]) -> Row:
        category, task, item = (
            as_text(answer.fields.get(chosen[ours]))
            if ours in chosen
            else getattr(answer, ours) or as_text(answer.fields.get(ours) if ours == "category" else "")
            for ours in CHOOSABLE
        )
        return Row(
            answer.place,
            category or DEFAULT_CATEGORY,
            item or default_item(answer.input),
            task or DEFAULT_TASK,
            answer.model or self.given_model(),
            answer.input,
            answer.prompt,
            answer.output,
            answer.note if answer.output.strip() or answer.note == "refused" else "empty",
        )

    def given_model(self, remedy: str = "Name") -> str:
        if not self.options.model:
            raise StudyError(
                Message(
                    f"{self.name} does not say which model wrote it. {remedy} the model with ",
                    MODEL_OPTION,
                    ".",
                )
            )
        return self.options.model.replace("{file}", self.stem)
