"""Telling what a text is, and laying it out as that."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from iwsd_core.formats.chat import turns_in_text
from iwsd_core.web.rendering import unfenced
from iwsd_core.web.rendering.code import code_html
from iwsd_core.web.rendering.direction import has_right_to_left
from iwsd_core.web.rendering.effort import Effort, TooMuchWork
from iwsd_core.web.rendering.exact import escaped, plain_html, sign_html
from iwsd_core.web.rendering.json_text import is_meant_as_json, json_html
from iwsd_core.web.rendering.markdown import looks_like_markdown, markdown_html

_LONGEST = 100_000
_SPEAKER = re.compile(r"(System|Developer|User|Human|Assistant|AI|Tool|Function):(?: |\r?$)", re.IGNORECASE)
_TOO_MUCH = "This text is too long or too intricate to lay out, so it is shown as it was written."


def as_html(text: str, view: str = "auto") -> str:
    """One element that is safe to put in a page. `view` is auto, markdown, code, json or plain.

    Set it as `innerHTML`: `st.html` drops formulas without a trace.
    """
    return laid_out(text, view) or f'<div class="iwsd-text">{plain_html(text)}</div>'


def laid_out(text: str, view: str = "auto") -> str | None:
    """Like `as_html`, but None for plain text that reads from left to right, which needs no HTML."""
    return _remembered(text, view) if text.strip() and len(text) <= _LONGEST else None


@lru_cache(64)  # a source text and the guidelines come with many tickets
def _remembered(text: str, view: str) -> str | None:
    try:
        inner = _VIEWS[view](text, Effort())
    except TooMuchWork:
        inner = sign_html(_TOO_MUCH) + plain_html(text)
    if not inner and has_right_to_left(text):
        inner = plain_html(text)
    return inner and f'<div class="iwsd-text">{inner}</div>'


def _auto(text: str, effort: Effort) -> str | None:
    if turns := _turns(_unpacked(text)):
        return "".join(
            f'<div class="text-turn text-{speaker.lower()}"><b>{escaped(speaker)}</b>'
            f"{_message(said, effort) or plain_html(said)}</div>"
            for speaker, said in turns
        )
    return _message(text, effort)


def _message(text: str, effort: Effort) -> str | None:
    if is_meant_as_json(text):
        return json_html(text, effort)
    pieces = list(unfenced.pieces(text, effort))
    if len(pieces) == 1 and pieces[0].language is not None:
        return code_html(text, pieces[0].language, effort)
    prose = [piece.text for piece in pieces if piece.language is None]
    is_markdown = any(looks_like_markdown(words, effort) for words in prose)
    if not is_markdown and len(prose) == len(pieces):
        return None
    return "".join(
        code_html(words, language, effort)
        if language is not None
        else (markdown_html(words, effort) if is_markdown else plain_html(words))
        for words, language in pieces
    )


def _unpacked(text: str) -> str:
    """Messages in JSON as turns, unless the turns would leave out one of their values."""
    turns = turns_in_text(text)
    if turns == text:
        return text
    spellings = ((value, json.dumps(value, ensure_ascii=False)) for value in _values(text))
    return turns if all(str(value) in turns or quoted in turns for value, quoted in spellings) else text


def _values(messages: str) -> Iterator[object]:
    waiting = [json.loads(messages)]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict):
            waiting += [inner for key, inner in value.items() if key not in ("role", "from", "type")]
        elif isinstance(value, list):
            waiting += value
        elif value is not None:
            yield value


def _turns(text: str) -> list[tuple[str, str]]:
    """Each speaker with her words. Empty unless the text opens with a speaker, and another follows."""
    if not _SPEAKER.match(text.partition("\n")[0]):
        return []
    lines = text.split("\n")
    quoted = unfenced.fenced(lines)
    turns: list[tuple[str, list[str]]] = []
    for number, line in enumerate(lines):
        if number not in quoted and (speaker := _SPEAKER.match(line)):
            turns.append((speaker[1], [line[speaker.end() :]]))
        else:
            turns[-1][1].append(line)
    if len({speaker for speaker, _ in turns}) < 2:
        return []
    return [(speaker, "\n".join(said).strip("\r\n")) for speaker, said in turns]


def _code(text: str, effort: Effort) -> str:
    lines = text.split("\n")
    if any(line.startswith("```") for line in lines):  # models fence their code whether asked to or not
        return _message(text, effort) or plain_html(text)
    return code_html(text, unfenced.language_of(lines) or "", effort)


_VIEWS: dict[str, Callable[[str, Effort], str | None]] = {
    "plain": lambda *_: None,
    "auto": _auto,
    "markdown": markdown_html,
    "code": _code,
    "json": json_html,
}
