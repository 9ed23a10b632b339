"""Messages as evaluators should see them, with nothing that hints at the provider."""

from collections.abc import Mapping
from typing import Any

from iwsd_core.formats.chat import chat_text, content_text
from iwsd_core.formats.values import as_text

NOTES = {
    "length": "cut off",
    "max_tokens": "cut off",
    "model_length": "cut off",
    "content_filter": "refused",
    "refusal": "refused",
}


def prompt_and_input(messages: Any) -> tuple[str, str]:
    """A conversation's opening system messages are its instruction; the rest is its text."""
    if isinstance(messages, str):
        return "", messages
    start = next(
        (at for at, turn in enumerate(messages) if turn.get("role") not in ("system", "developer")), 0
    )
    return "\n\n".join(content_text(turn["content"]) for turn in messages[:start]), chat_text(
        messages[start:]
    )


def reply_text(message: Mapping[str, Any]) -> str:
    """Reasoning and the ids of tool calls are left out, as their form differs by provider."""
    content = message.get("content")
    if isinstance(content, list):
        content = [part.get("refusal") or part for part in content if part.get("type") != "reasoning"]
    parts = [content_text(content) or as_text(message.get("refusal"))]
    parts += map(tool_call_text, message.get("tool_calls") or ())
    return "\n".join(filter(None, parts))


def tool_call_text(call: Mapping[str, Any]) -> str:
    function = call.get("function")
    details = function if isinstance(function, dict) else call
    return f"[calls {details.get('name', function)}] {as_text(details.get('arguments'))}"
