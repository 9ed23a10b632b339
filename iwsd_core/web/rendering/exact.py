"""Text that is shown character for character."""

import html
from itertools import groupby

from iwsd_core.web.rendering.direction import direction, has_right_to_left


def escaped(text: str) -> str:
    # A browser would read a carriage return as a line feed, and drop a null.
    return html.escape(text, quote=False).replace("\r", "&#13;").replace("\0", "\ufffd")


def plain_html(text: str) -> str:
    return f'<div class="text-exact">{_directed(text) if has_right_to_left(text) else escaped(text)}</div>'


def _directed(text: str) -> str:
    """Each line reads in its own direction. One without words follows the line before."""
    *ended, last = text.split("\n")
    lines = [*(line + "\n" for line in ended), last]
    ways = [direction(text) or "auto"]
    for line in lines:
        ways.append(direction(line) or ways[-1])
    return "".join(
        f'<div dir="{way}">{escaped("".join(line for _, line in run))}</div>'
        for way, run in groupby(zip(ways[1:], lines, strict=True), lambda pair: pair[0])
    )


def sign_html(words: str) -> str:
    """Our own words about a text, set apart from it."""
    return f'<p class="text-sign" role="note">{escaped(words)}</p>'
