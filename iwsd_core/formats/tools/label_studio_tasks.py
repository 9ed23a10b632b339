"""The tasks in a Label Studio export, each with the ratings that people gave it."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from iwsd_core.formats.columns import fold, given, known_names
from iwsd_core.formats.tables.csv_table import open_csv
from iwsd_core.formats.tools.tool_file import ToolFile
from iwsd_core.formats.values import as_number, as_text, as_time

NUMBERED_CHOICE = re.compile(r"\s*(-?\d+(?:\.\d+)?)(?:\s*\Z|\s*[-–:.()= ]\s*[^\d\s-])")  # "4", "4 - good"
BOOKKEEPING = ("id", "annotator", "annotation_id", "created_at", "updated_at", "lead_time", "agreement")
COMMENTS = ("comment", "comments", "feedback", "notes")


class Rating(NamedTuple):
    name: str  # of the control, which serves as the criterion
    target: str  # the name of what it rates
    score: float
    evaluator: str
    comment: str
    time: float | None


class Task(NamedTuple):
    data: dict[str, Any]
    ratings: list[Rating]
    predicted: Sequence[Rating] = ()  # by models, each named by its version


def read_tasks(file: ToolFile) -> Iterator[Task]:
    for place, record in _csv_records(file) if file.glance.header else file.records():
        with file.expecting(place):
            if "annotation_id" in record:
                yield _flat_task(record, file)
            else:
                annotations = record.get("annotations") or record.get("completions") or ()
                ratings = [rating for one in annotations for rating in _ratings(one, file)]
                yield Task(dict(record["data"]), ratings, list(_predicted(record)))


def _predicted(record: Mapping[str, Any]) -> Iterator[Rating]:
    for prediction in record.get("predictions") or ():
        if isinstance(prediction, dict):  # some exports list only the predictions' ids
            model = as_text(prediction.get("model_version")) or "predictions"
            for result in prediction.get("result") or ():
                if (score := _score(result.get("value") or {})) is not None:
                    name, target = as_text(result.get("from_name")), as_text(result.get("to_name"))
                    yield Rating(name, target, score, model, "", None)


def _ratings(annotation: Mapping[str, Any], file: ToolFile) -> Iterator[Rating]:
    if annotation.get("was_cancelled") or annotation.get("skipped"):
        file.report.note(f"{file.name}: skipped annotations were left out.")
        return
    results = [result for result in annotation.get("result") or () if "value" in result]
    written = [result for result in results if result.get("type") == "textarea"]
    comment = "\n".join(as_text(result["value"]["text"]) for result in written)
    person = annotation.get("completed_by")
    evaluator = as_text(person.get("email") or person.get("id") if isinstance(person, dict) else person)
    for result in results:
        if (score := _score(result["value"])) is None:
            if result.get("type") == "choices":
                name = as_text(result.get("from_name"))
                file.report.note(f"{file.name}: the choices in '{name}' are no scores, and were left out.")
            continue
        if result.get("origin") == "prediction":
            file.report.warn(f"{file.name}: ratings that a model filled in and nobody changed were left out.")
            continue
        name, target = as_text(result["from_name"]), as_text(result.get("to_name"))
        yield Rating(name, target, score, evaluator, comment, _time(annotation))


def _score(value: Mapping[str, Any]) -> float | None:
    if value.keys() & {"start", "x"}:
        return None  # of one span or region, not of the whole output
    if "rating" in value:
        return as_number(value["rating"]) or None  # no stars means not rated
    if "number" in value:
        return as_number(value["number"])
    choices = value.get("choices") or []
    numbered = NUMBERED_CHOICE.match(as_text(choices[0])) if len(choices) == 1 else None
    return float(numbered[1]) if numbered else None


def _time(annotation: Mapping[str, Any]) -> float | None:
    with suppress(ValueError):
        return as_time(annotation.get("updated_at") or annotation.get("created_at"))
    return None


def _flat_task(record: Mapping[str, Any], file: ToolFile) -> Task:
    """JSON-MIN and CSV have a record for each annotation, with its results among the task's data."""
    choices = _keys_of_choices(record, file)
    comment = "\n".join(as_text(value) for key, value in record.items() if fold(key) in COMMENTS and value)
    data, ratings = {}, []
    for key, value in record.items():
        if key in BOOKKEEPING:
            continue
        results = [{"choices": [value]}] if key in choices and isinstance(value, str) else value
        whole = isinstance(results, list) and len(results) == 1 and isinstance(results[0], dict)
        if (score := _score(results[0]) if whole else None) is None:
            data[key] = value
        elif as_text(record["annotation_id"]):
            ratings.append(Rating(key, "", score, as_text(record.get("annotator")), comment, _time(record)))
    return Task(data, ratings)


def _keys_of_choices(record: Mapping[str, Any], file: ToolFile) -> set[str]:
    """A choice is bare text, like the data. JSON-MIN puts it after "id"; otherwise only its name can tell."""
    keys = list(record)
    named = {
        fold(name) for name in ["rating", file.options.criterion or "rating", *given(file.options, "score")]
    }
    in_order = not file.glance.header and "id" in keys[1:] and keys != sorted(keys)
    after_id = keys[keys.index("id") + 1 :] if in_order else []
    taken = known_names(file.options) - {"score", "rating", "stars"}
    return {key for key in keys if fold(key) in named or (key in after_id and fold(key) not in taken)}


def _csv_records(file: ToolFile) -> Iterator[tuple[str, dict[str, Any]]]:
    with open_csv(file.path, file.options, known_names(file.options), file.report) as table:
        for number, cells in table.rows:
            yield table.place(number), dict(zip(table.columns, map(_cell_value, cells), strict=True))


def _cell_value(cell: object) -> Any:
    text = as_text(cell)
    if re.match(r'\[\{"(rating|number)"', text):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    return text
