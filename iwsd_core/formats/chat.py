"""Chat messages as readable turns."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

SPEAKERS = {"human": "user", "gpt": "assistant"}  # as ShareGPT names them


def is_chat(value: object) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(map(_is_message, value))


def chat_text(messages: Sequence[Mapping[str, Any]]) -> str:
    """Each turn under its speaker. A lone turn of the user or the assistant is just its text."""
    turns = [(_speaker(message), _message_text(message)) for message in messages]
    if len(turns) == 1 and turns[0][0] in ("user", "assistant"):
        return turns[0][1]
    return "\n\n".join(f"{speaker.capitalize()}:\n{text}" for speaker, text in turns)


def turns_in_text(text: str) -> str:
    """Messages that were saved as JSON within one cell, as turns. Any other text is left as it is."""
    if not text.startswith("[") or not text.endswith("]"):
        return text
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return text
    return chat_text(value).encode(errors="replace").decode() if is_chat(value) else text


def content_text(content: object) -> str:
    """A message's content, which is a text or a list of parts. A part with no text shows as "[its type]"."""
    if content is None or isinstance(content, str):
        return content or ""
    if isinstance(content, list | tuple):
        return "\n".join(map(content_text, content))
    if isinstance(content, Mapping) and isinstance(content.get("text"), str):
        return str(content["text"])
    if isinstance(content, Mapping) and "type" in content:
        return f"[{content['type']}]"
    return json.dumps(content, ensure_ascii=False, default=str)


def _is_message(value: object) -> bool:
    return isinstance(value, Mapping) and (
        ("role" in value and ("content" in value or "tool_calls" in value))
        or ("from" in value and "value" in value)
    )


def _speaker(message: Mapping[str, Any]) -> str:
    speaker = str(message.get("role") or message.get("from") or "user").lower()
    return SPEAKERS.get(speaker, speaker)


def _message_text(message: Mapping[str, Any]) -> str:
    parts = [content_text(message.get("content", message.get("value")))]
    calls = message.get("tool_calls")
    if calls:
        parts.append(f"[tool calls] {json.dumps(calls, ensure_ascii=False, default=str)}")
    return "\n".join(filter(None, parts))
