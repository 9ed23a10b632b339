"""A plan: the TOML file that names the texts, the tasks and the models."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError, listing
from iwsd_core.formats.toml_file import read_toml
from iwsd_core.generate import fields
from iwsd_core.generate.calls import Call, Decoding, Model
from iwsd_core.generate.fields import checked
from iwsd_core.generate.prompts import (
    PLACEHOLDER,
    Columns,
    fields_in,
    filled,
    instruction,
    message,
    values_of,
)
from iwsd_core.generate.texts import Texts, read_texts

EXAMPLE_PLAN = """\
# Instead of the [[texts]] below, name a table with an input column here: texts = "texts.csv"

[tasks]
summarise = "Summarise the text in one sentence."
translate = "Translate the text into French."

# Any OpenAI-compatible endpoint. The key is read from the environment variable named here.
[models."gpt-4.1-mini"]
base_url = "https://api.openai.com/v1"
api_key_env = "OPENAI_API_KEY"
max_tokens = 8000  # a model's reasoning counts too, and can take thousands

# A Hugging Face model, run on this machine.
[models.flan-t5-small]
local = "google/flan-t5-small"
max_tokens = 300

[[texts]]
category = "science"
input = "Water expands when it freezes. This is why ice floats and why pipes burst in winter."

[[texts]]
category = "emails"
input = "The office is closed on Friday for repairs. Please take your laptop home on Thursday."
"""

RUN_CODE = ("trust_remote_code", "custom_generate")  # arguments of `generate` in transformers

Table = Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    calls: Sequence[Call]  # one for each output
    concurrency: int = 4
    batch_size: int = 8
    retries: int = 5
    timeout: float = 600
    warnings: Sequence[str] = ()  # what looks like a slip, to be shown before anything is paid for
    name: str = ""  # of its file


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read and check a plan. It calls no model."""
    path = Path(path)
    top = checked(parse(path), fields.PLAN, path.name, "texts", "tasks", "models")
    placeholders = dict.fromkeys(name for words in wording_in(top) for name in PLACEHOLDER.findall(words))
    texts = read_texts(top, path, placeholders)
    tasks = {
        name: checked(
            task if isinstance(task, dict) else {"prompt": task},
            fields.TASK,
            f"{path.name}, task '{name}'",
            "prompt",
        )
        for name, task in top["tasks"].items()
    }
    calls = [
        call
        for name in top["models"]
        for call in calls_of(name, top, tasks, texts, f"{path.name}, model '{name}'")
    ]
    if not calls:
        raise StudyError(f"{path.name}: every model skips every task. Remove a 'skip'.")
    warnings = texts.warnings + slips(list(placeholders), texts.columns)
    return Plan(calls, **pace_of(top), warnings=warnings, name=path.name)


def pace_of(top: Table) -> dict[str, Any]:
    return {name: top[name] for name in fields.PACE if name in top}


def wording_in(table: Table, tasks: bool = False) -> Iterator[str]:
    """The prompts, templates and system messages, at every depth."""
    for name, value in table.items():
        if isinstance(value, dict):
            yield from wording_in(value, name == "tasks")
        elif isinstance(value, str) and (tasks or name in ("prompt", "template", "system")):
            yield value


def slips(placeholders: Sequence[str], columns: Columns) -> list[str]:
    warnings = [
        f"{{{name}}} names no column of the texts, so it is sent as it stands. They have {listing(columns, 20)}."
        for name in placeholders
        if name.isidentifier() and name not in {*columns, "prompt"}
    ]
    if "context" in columns.values() and "context" not in map(columns.get, placeholders):
        warnings.append(
            "Evaluators will see the texts' context, but no model is sent it. To send it, put {context} in a prompt."
        )
    return warnings


def parse(path: Path, command: str = "generate") -> dict[str, Any]:
    return read_toml(path, "plan", f"`iwsd {command} --example` prints a plan to start from.")


def calls_of(name: str, top: Table, tasks: Table, texts: Texts, place: str) -> Iterator[Call]:
    table = checked(top["models"][name], fields.MODEL, place)
    model = model_of(name, table, place)
    own_tasks = table.get("tasks", {})
    check_known(own_tasks, list(tasks), "task", place)
    for task, shared in tasks.items():
        here = f"{place}, task '{task}'"
        own = checked(own_tasks.get(task, {}), fields.MODEL_TASK, here)
        items = own.get("items", {})
        check_known(items, [text.item for text in texts.texts], "item", here)
        if own.get("skip"):
            continue
        for text in texts.texts:
            single = checked(items.get(text.item, {}), fields.SETTINGS, f"{here}, item '{text.item}'")
            settings = merged(top, shared, table, own, single)
            template = settings.pop("template", None)
            if template and "input" not in fields_in(template, texts.columns):
                raise StudyError(f"{here}: 'template' must be text that holds {{input}}.")
            if "system" in settings:
                settings["system"] = filled(settings["system"], values_of(text, texts.columns))
            prompt = instruction(shared["prompt"], text, texts.columns)
            sent = message(template, shared["prompt"], text, texts.columns)
            yield Call(text, task, prompt, model, sent, decoding_of(settings, model, here))


def decoding_of(settings: Table, model: Model, place: str) -> Decoding:
    if model.local and (unsafe := sorted(settings["options"].keys() & RUN_CODE)):
        raise StudyError(
            f"{place}: a plan may not have a local model run code. Remove {listing(unsafe)} from its options."
        )
    return Decoding(**settings)


def model_of(name: str, table: Table, place: str) -> Model:
    if "local" not in table:
        return Model(name, table.get("model", name), False, table.get("base_url"), table.get("api_key_env"))
    if remote := sorted(table.keys() & {"model", "base_url", "api_key_env"}):
        raise StudyError(f"{place}: a local model takes no {listing(remote)}. Remove that, or 'local'.")
    return Model(name, table["local"], True)


def check_known(given: Table, known: Sequence[str], kind: str, place: str) -> None:
    for name in given:
        if name not in known:
            raise StudyError(f"{place}: the plan has no {kind} '{name}'. Use one of: {listing(known)}.")


def merged(*layers: Table) -> dict[str, Any]:
    """Later layers win; their options add to the earlier ones."""
    settings = {name: layer[name] for layer in layers for name in fields.SETTINGS if name in layer}
    options = {name: value for layer in layers for name, value in layer.get("options", {}).items()}
    return settings | {"options": options}
