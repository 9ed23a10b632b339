"""The check that formatting has lost nothing.

Read from start to end, the HTML must spell out its source. Apart from blank space, the only characters that may
be missing are the marks that an element visibly stands for, at the place where that element opens or closes.
"""

import re
from html import unescape

from iwsd_core.web.rendering.effort import Effort
from iwsd_core.web.rendering.exact import plain_html

_FENCE = r"(?:`{3,}|~{3,})?"
# What the start and the end of each element may stand for. A mark that may be meant as a character is left out:
# "# of items", "> 5 mg", ">= 3".
_MARKS = {
    tag: re.compile(mark)
    for tags, mark in {
        "em /em": r"[*_]",
        "strong /strong": r"\*\*|__",
        "s /s": "~~",
        "code /code": "`+",
        "figure /figure": _FENCE,
        "u": r"\[",
        "/u": r"\]",
        "h1 h2 h3 h4 h5 h6": r"(?:(?!# [a-z]+ )#+(?=[ \t]+[^\s#]))?",
        "/h1 /h2": r"(?:(?:={3,}|-{3,})(?=[ \t]*(?:\n|$)))?",
        "blockquote": r">(?!>> |[=<:.]| ?[-$€£]?\d(?!\d*[.)] ))",
        "hr": r"[-*_][-*_ \t]+",
        "li": r"[-*]",
        "tr /th /td": r"\|?",
        "/thead": r"[-:| \t]+",
        "br": r"(?:<br ?/?>)?",
    }.items()
    for tag in tags.split()
}
# Our own HTML, in which "<" and ">" occur only around tags. Formulas and our signs are taken whole.
_PART = re.compile(
    r'<span [^>]*title="(?P<formula>[^"]*)"><math.*?</math></span>|<p class="text-sign".*?</p>'
    r"|<li [^>]*list-style-type:'(?P<marker>[^']*) '[^>]*>"
    r'|<pre [^>]*>(?P<code>.*?)</pre>|<code class="text-latex"[^>]*>(?P<latex>[^<]*)</code>'
    r"|<(?P<tag>/?\w+)[^>]*>|(?P<text>[^<]+)",
    re.DOTALL,
)
_TAG = re.compile(r"<[^>]*>")
_BLANK = re.compile(r"\s*")
_INDENTED = re.compile(r"(?<=[-+])  +\S")  # after the sign of a diff, where indentation matters


def checked(html: str, source: str, effort: Effort) -> str:
    """The HTML if it is faithful to the source, or else the source as it was written."""
    return html if _Reader(source).follows(html, effort) else plain_html(source.strip("\n"))


class _Reader:
    """Moves through the source in step with its HTML."""

    def __init__(self, source: str) -> None:
        self._source = source.replace("\0", "\ufffd")
        self._at = 0
        self._quotes = 0  # that are open
        self._quote_marks = 0  # that this line may still begin with
        self._in_table = False

    def follows(self, html: str, effort: Effort) -> bool:
        for part in _PART.finditer(html):
            effort.spend()
            if (kind := part.lastgroup) and not self._take(kind, part[kind]):
                return False
        self._skip_blank()
        return self._at == len(self._source)

    def _take(self, kind: str, part: str) -> bool:
        if kind == "tag":
            return self._take_mark(part)
        text = unescape(_TAG.sub("", part))
        if not all(self._take_text(line.strip(), kind == "text") for line in text.split("\n")):
            return False
        return not (kind == "marker" and _INDENTED.match(self._source, self._at))

    def _take_mark(self, tag: str) -> bool:
        if tag in ("table", "/table"):
            self._in_table = tag == "table"
        elif tag == "/blockquote":
            self._skip_blank()
            self._quotes -= 1
        if tag not in _MARKS:
            return True
        self._skip_blank()
        mark = _MARKS[tag].match(self._source, self._at)
        self._at = mark.end() if mark else self._at
        self._quotes += tag == "blockquote"
        return bool(mark)

    def _take_text(self, text: str, is_prose: bool) -> bool:
        if not text:
            return True
        self._skip_blank()
        if self._source.startswith(text, self._at):
            self._at += len(text)
            return True
        for character in "".join(text.split()):
            self._skip_blank()
            if is_prose and self._in_table and self._source.startswith("\\|", self._at):
                self._at += 1  # a cell cannot hold a bar in any other way
            if not self._source.startswith(character, self._at):
                return False
            self._at += 1
        return True

    def _skip_blank(self) -> None:
        """Also passes the marks that continue a quotation on a new line."""
        while blank := _BLANK.match(self._source, self._at):
            self._at = blank.end()
            if "\n" in blank[0]:
                self._quote_marks = self._quotes
            if not (self._quote_marks and self._source.startswith(">", self._at)):
                break
            self._at += 1
            self._quote_marks -= 1
        self._quote_marks = 0
