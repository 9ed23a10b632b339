"""A plan: the TOML file that names the texts, the tasks and the models."""

import os
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError, listing
from iwsd_core.generate import fields
from iwsd_core.generate.calls import Call, Decoding, Model, Text
from iwsd_core.generate.fields import checked
from iwsd_core.generate.texts import read_texts

EXAMPLE_PLAN = """\
# Instead of the [[texts]] below, name a table with an input column here: texts = "texts.csv"
max_tokens = 300

[tasks]
summarise = "Summarise the text in one sentence."
translate = "Translate the text into French."

# Any OpenAI-compatible endpoint. The key is read from the environment variable named here.
[models."gpt-4.1-mini"]
base_url = "https://api.openai.com/v1"
api_key_env = "OPENAI_API_KEY"

# A Hugging Face model, run on this machine.
[models.flan-t5-small]
local = "google/flan-t5-small"

[[texts]]
category = "science"
input = "Water expands when it freezes. This is why ice floats and why pipes burst in winter."

[[texts]]
category = "emails"
input = "The office is closed on Friday for repairs. Please take your laptop home on Thursday."
"""

Table = Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    calls: Sequence[Call]  # one for each output
    concurrency: int = 4
    batch_size: int = 8
    retries: int = 5
    timeout: float = 600


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read and check a plan. It calls no model."""
    path = Path(path)
    top = checked(parse(path), fields.PLAN, path.name, "texts", "tasks", "models")
    texts = read_texts(top, path)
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
    pace = {name: top[name] for name in ("concurrency", "batch_size", "retries", "timeout") if name in top}
    return Plan(calls, **pace)


def parse(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise StudyError(f"The plan {path} cannot be read: {error.strerror}. Check its path.") from None
    except UnicodeDecodeError:
        raise StudyError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise StudyError(
            f"{path.name} is not valid TOML: {error}. `iwsd generate --example` prints a plan to start from."
        ) from None


def calls_of(name: str, top: Table, tasks: Table, texts: Sequence[Text], place: str) -> Iterator[Call]:
    table = checked(top["models"][name], fields.MODEL, place)
    model = model_of(name, table, place)
    own_tasks = table.get("tasks", {})
    check_known(own_tasks, list(tasks), "task", place)
    for task, shared in tasks.items():
        here = f"{place}, task '{task}'"
        own = checked(own_tasks.get(task, {}), fields.MODEL_TASK, here)
        items = own.get("items", {})
        check_known(items, [text.item for text in texts], "item", here)
        if own.get("skip"):
            continue
        prompt = shared["prompt"].replace("{input}", "[the text]")
        for text in texts:
            single = checked(items.get(text.item, {}), fields.SETTINGS, f"{here}, item '{text.item}'")
            settings = merged(top, shared, table, own, single)
            message = fill(settings.pop("template", None), shared["prompt"], text.input)
            yield Call(text, task, prompt, model, message, Decoding(**settings))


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


def fill(template: str | None, prompt: str, text: str) -> str:
    """The text goes in last and other braces are left alone, so that neither is taken for a placeholder."""
    if template is None:
        template = "{prompt}" if "{input}" in prompt else "{prompt}\n\n{input}"
    return template.replace("{prompt}", prompt).replace("{input}", text)
