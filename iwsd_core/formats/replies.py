"""A model's reply, live or in a tool's file: its answer, its reasoning, how it ended and what it took."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from iwsd_core.formats.chat import content_text
from iwsd_core.formats.failures import NO_REASON
from iwsd_core.formats.reasoning import split_reasoning
from iwsd_core.formats.values import as_text, whole_characters

# Finish reasons, as the services spell them, and the note that each gives an output.
NOTE_BY_ENDING = {
    ending: note
    for note, endings in {
        "": "stop eos eos_token end_turn stop_sequence complete completed tool_calls tool_call tool_use "
        "function_call",
        "cut off": "length max_tokens max_output_tokens model_length model_context_window_exceeded",
        "refused": "content_filter content_filtered refusal safety recitation prohibited_content blocklist "
        "spii sensitive guardrail_intervened",
    }.items()
    for ending in endings.split()
}
BROKEN_OFF = ("error", "abort", "aborted", "insufficient_system_resource", "network_error")
THOUGHTS = ("reasoning", "thinking", "redacted_thinking")  # the types of content parts that hold reasoning
REPLY_EXTRAS = ("reasoning", "input_tokens", "output_tokens")  # the fields of a reply that are extra columns
_LONGEST_ERROR = 1000


class Reply(NamedTuple):
    """Saved replies are lists of these fields, so a new one goes last."""

    output: str
    note: str = ""  # "empty", "refused" or "cut off"
    reasoning: str = ""
    unknown_ending: str = ""  # a finish reason that is not in NOTE_BY_ENDING
    latency: float | None = None  # seconds
    cost: float | None = None
    input_tokens: int | None = None
    output_tokens: int | None = None


class Failure(NamedTuple):
    reason: str
    passing: bool = False  # the same call may well succeed in a moment


Outcome = Reply | Failure


def failure(*said: object) -> Failure:
    """From what a tool recorded of the error, such as its status, code and message."""
    parts = [
        part
        for it in said
        for part in ([it.get("code"), it.get("message")] if isinstance(it, dict) else [it])
    ]
    return Failure(": ".join(filter(None, map(as_text, parts))).strip()[:_LONGEST_ERROR] or NO_REASON)


OUT_OF_TOKENS = Failure(
    "The model reached its limit of tokens before it began to answer, as reasoning counts too. Raise max_tokens."
)


def reply(text: str, ending: object = None, reasoning: str = "", refused: bool = False) -> Outcome:
    """`ending` is the finish reason. Gemini adds the cause to it, as in "content_filter: RECITATION"."""
    ending = as_text(ending).strip()[:60]
    kind = re.split(r"[:\s]", ending.lower())[0] or "stop"
    if kind in BROKEN_OFF:
        return Failure(f"The provider broke off its reply, with the finish reason '{kind}'.", passing=True)
    note = "refused" if refused else NOTE_BY_ENDING.get(kind, "cut off")
    thoughts, output = split_reasoning(whole_characters(text))
    if not output.strip() and note != "refused":
        if NOTE_BY_ENDING.get(kind) == "cut off":
            return OUT_OF_TOKENS
        note = "empty"
    reasoning = "\n\n".join(dict.fromkeys(filter(None, [whole_characters(reasoning).strip(), thoughts])))
    return Reply(output, note, reasoning, "" if refused or kind in NOTE_BY_ENDING else ending)


def read_message(message: Mapping[str, Any], ending: object = None) -> Outcome:
    """An assistant's turn. The ids of tool calls are left out, as their form differs by provider."""
    content = message.get("content")
    parts = [
        part if isinstance(part, dict) else {"text": content_text(part)}
        for part in (content if isinstance(content, list) else [content])
    ]
    thoughts = [as_text(message.get("reasoning_content") or message.get("reasoning"))]
    thoughts += [_thought(part) for part in parts if part.get("type") in THOUGHTS]
    # OpenAI puts a refusal's words under "refusal"; Inspect puts `true` there, beside the text.
    said = [
        part["refusal"] if isinstance(part.get("refusal"), str) and part["refusal"] else part
        for part in parts
        if part.get("type") not in THOUGHTS
    ]
    texts = [content_text(said) or as_text(message.get("refusal"))]
    texts += map(tool_call_text, message.get("tool_calls") or ())
    refused = any(holder.get("refusal") for holder in [message, *parts])
    return reply("\n".join(filter(None, texts)), ending, "\n\n".join(filter(None, thoughts)), refused)


def tool_call_text(call: Mapping[str, Any]) -> str:
    function = call.get("function")
    details = function if isinstance(function, dict) else call
    return (
        f"[calls {details.get('name', function)}] {as_text(details.get('arguments', details.get('input')))}"
    )


def measured(outcome: Outcome, usage: object = None, latency: object = None) -> Outcome:
    """With the tokens and the cost from `usage`, under any of their usual keys. Odd values are left out."""
    if isinstance(outcome, Failure):
        return outcome
    counts = usage if isinstance(usage, Mapping) else {}

    def first(*keys: str) -> float | None:
        return next((value for key in keys if (value := amount(counts.get(key))) is not None), None)

    read = first("prompt_tokens", "input_tokens", "prompt")
    written = first("completion_tokens", "output_tokens", "completion")
    return outcome._replace(
        latency=amount(latency),
        cost=first("cost", "total_cost"),
        input_tokens=None if read is None else int(read),
        output_tokens=None if written is None else int(written),
    )


def amount(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and 0 <= value < 2**53 else None


def numbers_in(scores: Mapping[str, Any]) -> dict[str, float]:
    """A scorer that failed leaves NaN, nothing or words."""
    return {
        name: float(value)
        for name, value in scores.items()
        if isinstance(value, int | float) and abs(value) < 2**53
    }


def doubt_about(unknown_ending: str) -> str:
    return (
        f"The finish reason '{unknown_ending}' is unknown, so such replies are marked as cut off. Read a few."
    )


def _thought(part: Mapping[str, Any]) -> str:
    """A redacted part holds a cipher in place of its reasoning."""
    words = (
        None if part.get("redacted") else part.get("thinking") or part.get("reasoning") or part.get("text")
    )
    return content_text(words or part.get("summary"))
