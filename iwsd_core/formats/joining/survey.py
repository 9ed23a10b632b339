"""Looks at the start of every file and sheet, to learn what each is to the others."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from iwsd_core.errors import Message, StudyError
from iwsd_core.formats.columns import (
    ANSWER_WORDS,
    MODEL_OPTION,
    REFERENCE_WORDS,
    all_given,
    fold,
    given,
    words,
)
from iwsd_core.formats.joining.text_files import has_lines
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, for_file
from iwsd_core.formats.shapes import slots
from iwsd_core.formats.shapes.pipeline import by_output
from iwsd_core.formats.tables.sources import Source, may_have_sheets, open_table
from iwsd_core.formats.tables.table import Table
from iwsd_core.formats.tools.reading import recognise
from iwsd_core.formats.values import as_text

_OF_QUESTIONS = REFERENCE_WORDS | {"question", "questions", "prompts", "inputs", "items", "texts", "dataset"}


@dataclass
class SurveyedTable:
    """One table, with the options that apply to it."""

    source: Source
    options: ReadOptions
    has_texts: bool = False  # that the outputs lack
    is_spare_sheet: bool = False  # nobody asked for it, so it may be left out

    def open(self, report: Report) -> AbstractContextManager[Table]:
        return open_table(self.source, self.options, report)


@dataclass
class Survey:
    options: ReadOptions
    has_other_outputs: bool  # than the tables': the study's, or tools'
    outputs: list[SurveyedTable] = field(default_factory=list)
    others: list[SurveyedTable] = field(default_factory=list)  # tables of texts or of ratings
    text_files: list[Path] = field(default_factory=list)
    tool_files: list[Path] = field(default_factory=list)
    models: list[str] = field(default_factory=list)  # in the first rows of the outputs


@dataclass
class _Seen:
    part: SurveyedTable
    named: set[str]  # the columns named in the options that it has
    roles: set[str]
    is_answer_key: bool  # its "output" may be the right answer in a table of questions
    is_unsigned_text: bool  # the column given as the output is all its text, and no model wrote it
    models: list[str]
    unread: Match | None  # kept only where it found no outputs, since it holds the first rows


def survey(sources: Sequence[Source], options: ReadOptions, adding: bool) -> Survey:
    found, parts = Survey(options, adding), []
    for source in sources:
        if isinstance(source, pd.DataFrame):
            parts.append(SurveyedTable(source, options))
        elif recognise(source):
            found.tool_files.append(Path(source))
        elif has_lines(Path(source), options):
            found.text_files.append(Path(source))
        else:
            parts += _sheets(SurveyedTable(source, options))
    if found.text_files and (parts or found.tool_files) and not options.model:
        stray = (
            f"{found.text_files[0].name} is no table. If each of its lines is an output, name the model with "
        )
        raise StudyError(Message(stray, MODEL_OPTION, "."))
    found.has_other_outputs |= bool(found.tool_files)
    if len(parts) == 1 and not (found.has_other_outputs or found.text_files):
        found.outputs = parts
    else:
        _sort_out([_look_at(part) for part in parts], found)
    return found


def _sort_out(seen: list[_Seen], found: Survey) -> None:
    """Into the tables of outputs and the others."""
    options = found.options
    unread = [one.unread for one in seen if one.unread]
    for one in seen:
        if one.unread and any(slots.is_key_to(one.unread, other) for other in unread):
            one.roles.add("output")
    anywhere = {name for one in seen for name in one.named}
    signed = [one for one in seen if "output" in one.roles and not one.is_unsigned_text]
    lack_texts = any(not {"input", "prompt"} & one.roles for one in signed)
    for one in seen:
        one.part.options = _without(one.part.options, anywhere - one.named)
        if lack_texts and one.is_unsigned_text:
            one.roles = one.roles - {"output"} | {"input"}
            one.part.options = _without(one.part.options, set(given(options, "output")))
        one.part.has_texts = lack_texts and "model" not in one.roles and bool({"input", "prompt"} & one.roles)
        is_outputs = "output" in one.roles and not (one.is_answer_key and one.part.has_texts)
        is_outputs &= not one.part.is_spare_sheet or _every_sheet(options)
        (found.outputs if is_outputs else found.others).append(one.part)
        found.models += [model for model in one.models if is_outputs and model not in found.models]


def _sheets(part: SurveyedTable) -> Iterator[SurveyedTable]:
    """The sheet that is read when a file stands alone, and then the others. `{sheet}` asks for them all."""
    options = part.options
    if (
        options.sheet
        or isinstance(part.source, pd.DataFrame)
        or not may_have_sheets(Path(part.source), options.encoding)
    ):
        yield part
        return
    with part.open(Report()) as table:
        first, sheets, doubt = table.sheet, table.filled_sheets, table.doubt
    if _every_sheet(options) and sheets:
        for sheet in sheets:
            model, evaluator = (
                name and name.replace("{sheet}", sheet) for name in (options.model, options.evaluator)
            )
            yield SurveyedTable(
                part.source,
                replace(options, sheet=sheet, model=model, evaluator=evaluator),
                is_spare_sheet=True,
            )
    elif doubt or len(sheets) < 2:
        yield part
    else:
        yield from (
            SurveyedTable(part.source, replace(options, sheet=sheet), is_spare_sheet=sheet != first)
            for sheet in sheets
        )


def _every_sheet(options: ReadOptions) -> bool:
    return "{sheet}" in f"{options.model}{options.evaluator}"


def _look_at(part: SurveyedTable) -> _Seen:
    options = part.options
    wanted = {*options.wide, *all_given(options)}
    with part.open(Report()) as table:
        named = {name for name in wanted if table.find(name)}
        match = by_output(table, _without(options, wanted - named))
        return _seen(part, named | {name for name in wanted if match.table.find(name)}, match)


def _seen(part: SurveyedTable, named: set[str], match: Match) -> _Seen:
    table, ours, model = match.table, match.ours, part.options.model
    answers = "output" in ours and fold(table.columns[ours["output"]]) in {*ANSWER_WORDS, "output"}
    # Where files are named after their models, only its name can tell the questions from a model's answers.
    is_key = answers and (not model or bool(_OF_QUESTIONS.intersection(words(table.name))))
    is_text = match.basis.get("output") == Basis.GIVEN and "model" not in ours and not model
    models = table.values(ours["model"]) if "model" in ours else [for_file(model, table.name)]
    distinct = list(filter(None, dict.fromkeys(map(as_text, models))))
    return _Seen(part, named, set(ours), is_key, is_text, distinct, None if "output" in ours else match)


def _without(options: ReadOptions, names: set[str]) -> ReadOptions:
    """A column that the options name need be in only one of the tables."""
    kept = {ours: [name for name in given(options, ours) if name not in names] for ours in options.columns}
    columns = {ours: theirs for ours, theirs in kept.items() if theirs or not given(options, ours)}
    return replace(options, columns=columns, wide=[name for name in options.wide if name not in names])
