"""OpenAI Batch: request files with their result files, for chat, completions and responses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.row import Row
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.tools.messages import NOTES, prompt_and_input, reply_text, tool_call_text
from iwsd_core.formats.tools.tool_file import ToolFile, ToolOutput
from iwsd_core.formats.values import as_text, default_item

NAME = "OpenAI Batch"
NO_TEXT = ("/v1/embeddings", "/v1/moderations", "/v1/images", "/v1/videos")


class Request(NamedTuple):
    model: str
    prompt: str
    input: str
    fields: Mapping[str, Any]

    @property
    def content(self) -> str:
        return f"{self.prompt}\n\n{self.input}" if self.prompt else self.input


Requests = Mapping[str, list[Request]]  # by custom_id


def recognises(glance: Glance) -> bool:
    nested = any(key.startswith(("body.", "response.body", "response.status_code")) for key in glance.keys)
    return (
        glance.has("custom_id")
        and (nested or glance.has("id", "response", "error"))
        and not glance.has("model")
    )


def read(files: Sequence[ToolFile]) -> Iterator[Row]:
    asked = [file for file in files if file.glance.has("body")]
    answered = [file for file in files if not file.glance.has("body")]
    if not answered:
        raise StudyError(
            f"{asked[0].name} holds OpenAI Batch requests without their results. "
            "Give the batch's output file with it."
        )
    if not asked:
        raise StudyError(
            f"{answered[0].name} holds OpenAI Batch results, which do not repeat what was asked. "
            "Give the batch's input file, with the requests, together with it."
        )
    requests = _requests(asked)
    by_id = _ids_name_texts(requests)
    waiting = set(requests)
    for file in answered:
        yield from file.rows(_answers(file, requests, by_id, waiting))
    if waiting:
        files[0].report.warn(f"Batch requests with no result: {len(waiting):,}, such as '{min(waiting)}'.")


def _requests(files: Sequence[ToolFile]) -> Requests:
    requests = defaultdict(list)
    for file in files:
        for place, record in file.records():
            with file.expecting(place):
                if as_text(record.get("url")).startswith(NO_TEXT):
                    raise StudyError(f"{file.name} asks for {record['url']}, which gives no text to score.")
                body = record["body"]
                asked = body.get("messages") or body.get("input") or as_text(body["prompt"])
                system, source = prompt_and_input(asked)
                prompt = "\n\n".join(filter(None, [as_text(body.get("instructions")), system]))
                custom_id = as_text(record["custom_id"])
                fields = {"custom_id": custom_id, "file": file.stem, **(body.get("metadata") or {})}
                requests[custom_id].append(Request(as_text(body.get("model")), prompt, source, fields))
    return requests


def _ids_name_texts(requests: Requests) -> bool:
    """Whether custom_ids can serve as items. Often each model has its own, or each file counts from 1."""
    ids: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for custom_id, alike in requests.items():
        if len({request.content for request in alike}) > 1:
            return False
        for request in alike:
            ids[request.content][request.model].add(custom_id)
    return all(len(set(map(frozenset, by_model.values()))) == 1 for by_model in ids.values())


def _answers(file: ToolFile, requests: Requests, by_id: bool, waiting: set[str]) -> Iterator[ToolOutput]:
    for place, record in file.records():
        with file.expecting(place):
            custom_id = as_text(record["custom_id"])
            waiting.discard(custom_id)
            response = record.get("response") or {}
            body = response.get("body") or {}
            if (
                record.get("error")
                or int(response.get("status_code", 200)) != 200
                or not body
                or body.get("error")
            ):
                file.report.failed_calls += 1
                continue
            if custom_id not in requests:
                file.report.bad(
                    place, f"no request has the id '{custom_id}'. Give its batch's input file too."
                )
                continue
            model = as_text(body.get("model"))
            request = _request_of(requests[custom_id], model, place)
            item = custom_id if by_id else default_item(request.content)
            for output, note in _replies(body):
                yield ToolOutput(
                    place,
                    model or request.model,
                    request.input,
                    output,
                    request.prompt,
                    note,
                    item=item,
                    fields=request.fields,
                )


def _request_of(requests: list[Request], model: str, place: str) -> Request:
    """Of the requests with one id, the one for this model. A result adds a version to the model's name."""
    fitting = [request for request in requests if model.startswith(request.model)] or requests
    closest = max(len(request.model) if model.startswith(request.model) else 0 for request in fitting)
    fitting = [request for request in fitting if len(request.model) >= closest]
    if len({request.content for request in fitting}) > 1:
        raise StudyError(
            Message(
                f"{place}: several different requests have this custom_id, and nothing tells which it answers. "
                "Import one batch at a time, with its results. If each batch is a task, give ",
                Option("column", "task=file"),
                ".",
            )
        )
    return fitting[0]


def _replies(body: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if "choices" not in body:
        yield _response(body)
        return
    for choice in body["choices"]:
        message = choice.get("message") or {"content": choice["text"]}
        note = "refused" if message.get("refusal") else NOTES.get(choice.get("finish_reason"), "")
        yield reply_text(message), note


def _response(body: Mapping[str, Any]) -> tuple[str, str]:
    """The reply of the Responses endpoint, which is a list of messages, tool calls and reasoning."""
    reason = (body.get("incomplete_details") or {}).get("reason")
    texts, note = [], NOTES.get(reason, "cut off") if reason else ""
    for part in body["output"]:
        if part["type"] == "function_call":
            texts.append(tool_call_text(part))
        elif part["type"] == "message":
            texts.append(reply_text(part))
            note = "refused" if any(piece["type"] == "refusal" for piece in part["content"]) else note
    return "\n".join(texts), note
