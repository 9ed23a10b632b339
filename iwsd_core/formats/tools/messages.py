"""What a model was asked, as evaluators should see it."""

from typing import Any

from iwsd_core.formats.chat import chat_text, content_text


def prompt_and_input(messages: Any) -> tuple[str, str]:
    """A conversation's opening system messages are its instruction; the rest is its text."""
    if isinstance(messages, str):
        return "", messages
    start = next(
        (at for at, turn in enumerate(messages) if turn.get("role") not in ("system", "developer")), 0
    )
    prompt = "\n\n".join(content_text(turn["content"]) for turn in messages[:start])
    return prompt, chat_text(messages[start:])
