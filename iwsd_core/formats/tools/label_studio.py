"""Label Studio exports, as JSON, JSON-MIN or CSV. A task's data is read like a row of any table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from iwsd_core.formats.chat import is_chat
from iwsd_core.formats.columns import EXTRA, OF_A_TEXT, fold, given, longest_in, without
from iwsd_core.formats.conversion.evaluators import Evaluators
from iwsd_core.formats.conversion.items import Items
from iwsd_core.formats.conversion.outputs import Outputs
from iwsd_core.formats.conversion.table_rows import table_rows
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.shapes.pipeline import by_output
from iwsd_core.formats.shapes.sides import stem
from iwsd_core.formats.tables.json_table import records_table
from iwsd_core.formats.tables.table import Table
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.tools.label_studio_tasks import Rating, Task, read_tasks
from iwsd_core.formats.tools.tool_file import ToolFile

NAME = "Label Studio"
FLAT_KEYS = {"annotator", "annotation_id", "lead_time"}
OF_THE_DATA = (*OF_A_TEXT, "model", "output", "cost", "latency", EXTRA)


def recognises(glance: Glance) -> bool:
    full = glance.has("data") and not glance.keys.isdisjoint({"annotations", "completions"})
    return (full and not glance.has("output")) or FLAT_KEYS.issubset(glance.keys or glance.header)


def read(files: Sequence[ToolFile]) -> Iterator[Row]:
    for file in files:
        tasks = list(read_tasks(file))
        if file.options.scores and not any(task.ratings for task in tasks):
            file.report.warn(
                f"{file.name} holds no ratings (Rating, Number, or Choices that are numbers). "
                "Its outputs were read without scores."
            )
        yield from _rows(file, tasks)


def look_at(file: ToolFile) -> tuple[Match, list[str]]:
    """For a preview: the match of its tasks' data, and the names of what people rated."""
    tasks = list(read_tasks(file))
    return _matched(file, tasks)[0], list({rating.name: None for task in tasks for rating in task.ratings})


def _matched(file: ToolFile, tasks: Sequence[Task]) -> tuple[Match, ReadOptions]:
    columns = {ours: theirs for ours, theirs in file.options.columns.items() if fold(ours) in OF_THE_DATA}
    # A "score" among the data was imported with the text; only an annotation is known to be a person's.
    options = replace(file.options, columns=columns | {"score": ""}, scores=False, criterion=None)
    chat = _chat_to_split(file, tasks[0].data, options) if tasks else None
    records = ((number, _split(task.data, chat)) for number, task in enumerate(tasks, 1))
    return by_output(records_table(file.name, "record", records, file.report), options), options


def _rows(file: ToolFile, tasks: Sequence[Task]) -> Iterator[Row]:
    match, options = _matched(file, tasks)
    by_place = {match.table.place(number): task for number, task in enumerate(tasks, 1)}
    controls = [file.options.criterion] if file.options.criterion else given(file.options, "score")
    criteria = Criteria(controls[0] if len(controls) == 1 else None, file.report)
    people = (rating.evaluator for task in tasks for rating in task.ratings)
    evaluators = Evaluators(file.options, file.name, people, file.report)
    side = match.ours.get("side")
    named = [] if side is None else match.table.values(side)
    sides = [name for name in dict.fromkeys(named) if isinstance(name, str)]
    outputs = Outputs(match, options, file.report, Items(options, file.report))
    for cells, row in table_rows(match, options, criteria, file.report, outputs.output_of):
        about: Iterable[Rating] = by_place[row.place].ratings if file.options.scores else []
        predicted: Iterable[Rating] = by_place[row.place].predicted
        if side is not None:
            about = _about(str(cells[side]), sides, about, file)
            predicted = _about(str(cells[side]), sides, predicted, file)
        judged = [
            mark._replace(criterion=rating.name)
            for rating in predicted
            for mark in file.judged({rating.evaluator: rating.score})
            if criteria.wants(rating.name)
        ]
        row = row._replace(judged=[*row.judged, *judged]) if judged else row
        scored = [
            row._replace(
                score=rating.score,
                criterion=rating.name,
                evaluator=evaluators.name(rating.evaluator),
                comment=rating.comment,
                time=rating.time,
            )
            for rating in about
            if criteria.keeps(rating.name)
        ]
        yield from scored or [row]


def _chat_to_split(file: ToolFile, data: Mapping[str, Any], options: ReadOptions) -> str | None:
    """If no key holds an output, the first that holds a conversation: its last reply is the output."""
    table = Table(file.name, "record", list(data), iter([(1, list(data.values()))]))
    if options.wide or "output" in by_output(table, options).ours:
        return None
    return next((key for key, value in data.items() if is_chat(value)), None)


def _split(data: dict[str, Any], chat: str | None) -> dict[str, Any]:
    turns = data[chat] if chat is not None and is_chat(data.get(chat)) else []
    replies = [at for at, turn in enumerate(turns) if turn.get("role") in ("assistant", "bot")]
    if not replies:
        return data
    return data | {"input": turns[: replies[-1]] or "", "output": turns[replies[-1]].get("content")}


def _about(side: str, sides: Sequence[str], ratings: Iterable[Rating], file: ToolFile) -> Iterator[Rating]:
    """Side by side, the ratings of one column, each under the rest of its name."""
    for rating in ratings:
        column = _column_of(rating, sides)
        if not column:
            file.report.warn(f"{file.name}: '{rating.name}' names no column of outputs, and was left out.")
        elif column == side:
            yield rating._replace(name=fold(_less_column(rating.name, side)) or "rating")


def _column_of(rating: Rating, sides: Sequence[str]) -> str:
    """The one that it points to, or else is named after. Whole words come first: "rating_b" has an "a" too."""
    pointed = [side for side in sides if fold(side) == fold(rating.target)]
    stems = [side for side in sides if without(rating.name, stem(side)) is not None]
    run_together = [side for side in sides if len(fold(side)) > 2 and fold(side) in fold(rating.name)]
    return (
        "".join(pointed[:1])
        or longest_in(rating.name, sides)
        or (stems[0] if len(stems) == 1 else max(run_together, key=len, default=""))
    )


def _less_column(name: str, column: str) -> str:
    rests = (without(name, part) for part in (column, stem(column)))
    run_together = fold(name).replace(fold(column), "") if len(fold(column)) > 2 else name
    return next((rest for rest in rests if rest is not None), run_together)
