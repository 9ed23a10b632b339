"""What the readers share: a file's records, and the way from an answer in it to a row."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats import sizes
from iwsd_core.formats.columns import MODEL_OPTION, fold, given, longest_in
from iwsd_core.formats.failures import blame
from iwsd_core.formats.json_values import first_lines, read_json, read_jsonl
from iwsd_core.formats.matching.loose_names import usual_meanings
from iwsd_core.formats.passages import passages_text
from iwsd_core.formats.replies import REPLY_EXTRAS, Outcome, Reply, doubt_about, numbers_in
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK, Judged, ReadOptions, Row, for_file
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.values import as_text, default_item

SHOWN = ("context", "reference")
CHOOSABLE = ("category", "task", "item", *SHOWN)  # `columns` may take these from fields


@dataclass(frozen=True)
class ToolOutput:
    """An output as its tool recorded it. It has no score, because a tool's scores are no person's."""

    place: str
    model: str
    input: str
    reply: Outcome
    prompt: str = ""
    task: str = ""
    item: str = ""  # by default, one for each `identity`
    identity: str | None = None  # the text whose hash names the item, if that is not the input
    fields: Mapping[str, Any] = field(default_factory=dict)  # what else the tool knows about the text
    meanings: Mapping[str, str] = field(default_factory=dict)  # ours to theirs, among the fields
    unkept: Collection[str] = ()  # the fields that make no extras, since the row holds them in another way
    marks: Mapping[str, float] = field(default_factory=dict)  # automatic scores, by their scorer's name


@dataclass
class ToolFile:
    path: Path
    tool: str
    glance: Glance
    options: ReadOptions
    report: Report
    criteria: Sequence[str] = ()  # the study's
    scorers: dict[str, None] = field(default_factory=dict)  # the names of the automatic scores met so far
    extras: dict[str, None] = field(default_factory=dict)  # likewise

    @cached_property
    def chosen(self) -> dict[str, str]:
        """Ours to theirs, as the user matched them. A blank leaves ours unmatched."""
        return {
            ours: "".join(given(self.options, ours)[:1]) for ours in CHOOSABLE if ours in self.options.columns
        }

    @property
    def name(self) -> str:
        return self.path.name

    def records(self) -> Iterator[tuple[str, Any]]:
        """Each line of JSONL, each element of a JSON list, or the one JSON object, with its place."""
        encoding = self.options.encoding
        first = "".join(first_lines(self.path, encoding, 1))
        if first.startswith("{") and first.endswith("}") and len(first) < sizes.MAX_LINE:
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
        repeats: Counter[tuple[str, ...]] = Counter()
        fields: dict[str, None] = {}
        for answer in answers:
            failure, reply = (
                ("", answer.reply) if isinstance(answer.reply, Reply) else (answer.reply.reason, Reply(""))
            )
            if reply.unknown_ending:
                self.report.warn(f"{self.name}: {doubt_about(reply.unknown_ending)}")
            fields.update(dict.fromkeys(answer.fields))
            row = self._row(answer, reply)._replace(error=failure)
            if failure:
                row = row._replace(judged=())  # tools give a failed call a score of 0
            if failure and blame(failure) == "passing":  # it is no sample, and a later reply takes its place
                yield row
                continue
            repeats[row.output_key] += 1
            if (count := repeats[row.output_key]) > 1:
                row = row._replace(item=f"{row.item} #{count}", sample_of=row.item)
                self.report.warn(f"{self.name}: a model's further replies to a text count as items #2, #3...")
            yield row
        for ours, theirs in self.chosen.items():
            if theirs and repeats and theirs not in fields:
                raise StudyError(
                    Message(
                        f"{self.name} has no field '{theirs}' for ",
                        Option("column", f"{ours}={theirs}"),
                        f". Use one of: {listing(fields, 20)}." if fields else ". Leave that option out.",
                    )
                )

    def judged(self, marks: Mapping[str, float]) -> list[Judged]:
        """The automatic scores that were asked for. One that is named after a criterion is for that."""
        self.scorers.update(dict.fromkeys(marks))
        asked = filter(self.is_judge, marks)
        return [Judged(name, longest_in(name, self.criteria), marks[name]) for name in asked]

    def is_judge(self, name: str) -> bool:
        return fold(name) in map(fold, self.options.judges)

    def _row(self, answer: ToolOutput, reply: Reply) -> Row:
        fields, usual = answer.fields, usual_meanings(answer.fields)
        if "context" in usual and passages_text(fields[usual["context"]]).strip() in answer.input:
            del usual["context"]  # it would be shown twice
        meanings = {"category": "category", **usual, **answer.meanings, **self.chosen}
        texts = {"task": answer.task, "item": answer.item, "context": "", "reference": ""}
        for ours, theirs in meanings.items():
            value = fields.get(theirs)
            texts[ours] = passages_text(value).strip() if ours in SHOWN else as_text(value)
            if ours in SHOWN and texts[ours]:
                self.report.matches.setdefault(self.name, {})[ours] = theirs
        taken = {*meanings.values(), *answer.unkept}
        others = {name: value for name, value in fields.items() if name not in taken}
        others |= {
            name: getattr(reply, name) for name in REPLY_EXTRAS if getattr(reply, name) not in (None, "")
        }
        marks = numbers_in({name: value for name, value in others.items() if self.is_judge(name)})
        extras = {
            name: value if numbers_in({name: value}) else text
            for name, value in others.items()
            if name not in marks and value not in ([], {}) and (text := as_text(value))
        }
        self.extras.update(dict.fromkeys(extras))
        return Row(
            answer.place,
            texts["category"] or DEFAULT_CATEGORY,
            texts["item"] or default_item(answer.input if answer.identity is None else answer.identity),
            texts["task"] or DEFAULT_TASK,
            answer.model or self.given_model(),
            answer.input,
            answer.prompt,
            reply.output,
            reply.note,
            context=texts["context"],
            reference=texts["reference"],
            cost=reply.cost,
            latency=reply.latency,
            extras=extras,
            judged=self.judged({**marks, **answer.marks}),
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
        return for_file(self.options.model, self.name)
