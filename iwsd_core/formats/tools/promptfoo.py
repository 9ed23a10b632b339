"""promptfoo's results as JSON (versions 1 to 3), JSONL or CSV. A prompt is a task; a test case is an item."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from iwsd_core.formats.chat import turns_in_text
from iwsd_core.formats.row import Row
from iwsd_core.formats.tables.csv_table import open_csv
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.tools.messages import NOTES
from iwsd_core.formats.tools.tool_file import ToolFile, ToolOutput
from iwsd_core.formats.values import as_text, default_item

NAME = "promptfoo"
LONGEST_TASK = 80  # characters; an unlabelled prompt is named by its whole template
LONGEST_QUOTE = 200  # a longer variable is not repeated within the instruction
CALL_FAILED = 2  # the failureReason that is no failed assertion
OUTPUT_COLUMN = re.compile(r"\[(.+?)\] (.*)", re.DOTALL)
VERDICT = r"\[(PASS|FAIL|ERROR)\] "
OLD_CELL = re.compile(rf"{VERDICT}\([^\n]*\)(?:\n\n|\Z)(.*)", re.DOTALL)


def recognises(glance: Glance) -> bool:
    if any(
        glance.has(f"{at}prompt", f"{at}vars", f"{at}success") for at in ("", "results.", "results.results.")
    ):
        return True
    if glance.has("results.version") and glance.keys & {"evalId", "results.prompts", "results.stats"}:
        return True
    graded = "Grader Reason" in glance.header or re.search(VERDICT + r"\(-?\d", glance.text)
    return any(map(OUTPUT_COLUMN.fullmatch, glance.header)) and bool(graded)


def read(files: Sequence[ToolFile]) -> Iterator[Row]:
    for file in files:
        found = list(_in_csv(file) if file.glance.header else _in_json(file))
        yield from file.rows(_told_apart(found))


def _told_apart(found: Sequence[tuple[int, ToolOutput]]) -> Iterator[ToolOutput]:
    """One provider may be listed twice, with other settings and no label. Only its column tells which."""
    columns = defaultdict(set)
    for column, answer in found:
        columns[answer.model, answer.task].add(column)
    for column, answer in found:
        rank = sorted(columns[answer.model, answer.task]).index(column)
        yield replace(answer, model=f"{answer.model} ({rank + 1})") if rank else answer


def _in_json(file: ToolFile) -> Iterator[tuple[int, ToolOutput]]:
    for place, result in _results(file):
        with file.expecting(place):
            response = result.get("response") or {}
            # The result's own "error" is also set when an assertion fails on a sound reply.
            if (
                response.get("output") is None
                or response.get("error")
                or result.get("failureReason") == CALL_FAILED
            ):
                file.report.failed_calls += 1
                continue
            provider, prompt, case = (
                result.get("provider") or {},
                result["prompt"],
                result.get("testCase") or {},
            )
            answer = _answer(
                place,
                provider
                if isinstance(provider, str)
                else as_text(provider.get("label") or provider.get("id")),
                as_text(prompt.get("label") or prompt.get("display")),
                as_text(prompt["raw"]),
                result.get("vars") or case.get("vars") or {},
                as_text(response["output"]),
            )
            fields = {"description": case.get("description"), **answer.fields, **(case.get("metadata") or {})}
            note = "refused" if response.get("isRefusal") else NOTES.get(response.get("finishReason", ""), "")
            yield int(result.get("promptIdx", 0)), replace(answer, note=note, fields=fields)


def _results(file: ToolFile) -> Iterator[tuple[str, Any]]:
    for place, record in file.records():
        with file.expecting(place):
            results = record.get("results")
            if results is None:
                yield place, record
                continue
            for number, result in enumerate(results["results"] if isinstance(results, dict) else results, 1):
                yield f"{file.name}, result {number}", result


def _in_csv(file: ToolFile) -> Iterator[tuple[int, ToolOutput]]:
    with open_csv(file.path, file.options, (), file.report) as table:
        outputs = {
            at: head for at, name in enumerate(table.columns) if (head := OUTPUT_COLUMN.fullmatch(name))
        }
        has_status = "Grader Reason" in table.columns  # then columns of grades follow each output
        end = min(outputs, default=0) if has_status else None
        names = {at: name for at, name in enumerate(table.columns[:end]) if at not in outputs}
        for number, row in table.rows:
            cells = list(map(as_text, row))
            variables = {name: cells[at] for at, name in names.items()}
            description = variables.pop("Description", "")
            for at, head in outputs.items():
                with file.expecting(table.place(number)):
                    status, output = (cells[at + 1], cells[at]) if has_status else _old_cell(cells[at])
                    if status == "ERROR":
                        file.report.failed_calls += 1
                    elif status:
                        sent = _rendered(head[2], variables)
                        answer = _answer(table.place(number), head[1], head[2], sent, variables, output)
                        yield at, replace(answer, fields={"description": description, **answer.fields})


def _old_cell(cell: str) -> tuple[str, str]:
    """The verdict and the reply in "[PASS] (1.00) ... Pass Reason: ...", so that evaluators see no verdict."""
    if not cell.strip():
        return "", ""
    match = OLD_CELL.fullmatch(re.sub(r"\r\n?", "\n", cell))
    if not match:
        raise ValueError
    status, text = match.groups()
    reply, graded, reason = f"\n\n{text}".rpartition(f"\n\n{'Pass' if status == 'PASS' else 'Fail'} Reason: ")
    if not graded:
        return status if status == "PASS" else "ERROR", text  # a call that failed is never graded
    reply = reply.removeprefix("\n\n")
    return status, reply.removeprefix(f"{reason}\n---\n") if status == "FAIL" else reply


def _rendered(template: str, variables: Mapping[str, str]) -> str:
    """The CSV has only the template. Variables go into its turns, where they need no escaping."""
    return re.sub(r"{{\s*(\w+)\s*}}", lambda name: variables.get(name[1], name[0]), turns_in_text(template))


def _answer(
    place: str, model: str, label: str, sent: str, variables: Mapping[str, Any], output: str
) -> ToolOutput:
    shown = {
        name: text
        for name, value in sorted(variables.items())
        if (text := _variable_text(value)) and not name.startswith("_") and name != "sessionId"
    }
    task = " ".join(label.split())
    if len(task) > LONGEST_TASK:
        task = f"{task[: LONGEST_TASK - 10]}… ({default_item(task)[-6:]})"
    prompt = turns_in_text(sent.strip())
    if not shown:
        return ToolOutput(place, model, prompt, output, task=task)
    for name, text in shown.items():
        if len(text) > LONGEST_QUOTE:
            prompt = prompt.replace(text, f"[{name}]")
    source = "\n\n".join(text if len(shown) == 1 else f"{name}: {text}" for name, text in shown.items())
    return ToolOutput(place, model, source, output, prompt, task=task, fields=variables)


def _variable_text(value: Any) -> str:
    """The same text whether it comes from JSON or, as JSON within a cell, from CSV."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    text = json.dumps(value) if isinstance(value, bool) else as_text(value)
    return text.encode(errors="replace").decode()
