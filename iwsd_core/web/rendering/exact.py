"""Text that is shown character for character."""

import html


def escaped(text: str) -> str:
    # A browser would read a carriage return as a line feed, and drop a null.
    return html.escape(text, quote=False).replace("\r", "&#13;").replace("\0", "\ufffd")


def plain_html(text: str) -> str:
    return f'<div class="text-exact" dir="auto">{escaped(text)}</div>'


def sign_html(words: str) -> str:
    """Our own words about a text, set apart from it."""
    return f'<p class="text-sign" role="note">{escaped(words)}</p>'
