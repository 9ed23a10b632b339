"""Whether formatting drops or reorders any character of real texts, and how long it takes.

python -m benchmarks.faithful TABLE.csv [TABLE.csv.gz ...]

Each table needs the columns `input` and `output`. The judgement shares no code with the renderer's own check.
"""

import re
import sys
import time
from collections import Counter
from html.parser import HTMLParser

import pandas as pd

from iwsd_core.web.rendering import laid_out

_MANY = 10_000
# The most characters that one element can stand for.
_WORTH = {
    "em": "**__",
    "strong": "****____",
    "s": "~~~~",
    "u": "[]",
    "b": ":",
    "bullet": "*-",
    "cell break": "<br/>",
    "td": "||\\",
    "th": "||||\\",
    **{f"h{level}": "#" * level for level in range(1, 7)},
}
_RUNS = {"code": "`", "figure": "~", "blockquote": ">", "hr": "-*_", "thead": "-:", "h1": "=", "h2": "-"}


class Shown(HTMLParser):
    """The characters that a reader sees, with each formula as its source, and the elements around them."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.text, self.elements = "", Counter[str]()
        self._skipping, self._in_table = "", False
        self.feed(html)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        marker = re.search(r"list-style-type:'(.*)'", attributes.get("style", ""))
        self.text += marker[1] if marker else attributes.get("title", "")
        self._in_table |= tag == "table"
        if tag == "math" or attributes.get("role") == "note":
            self._skipping = tag
        self.elements[tag] += 1
        self.elements["bullet"] += tag == "li" and not marker
        self.elements["cell break"] += tag == "br" and self._in_table

    def handle_endtag(self, tag: str) -> None:
        self._in_table &= tag != "table"
        if tag == self._skipping:
            self._skipping = ""

    def handle_data(self, data: str) -> None:
        if not self._skipping:
            self.text += data


def fault(text: str, html: str) -> str:
    """Empty if what is shown is the text in its order, less only marks that its elements account for."""
    page = Shown(html)
    written, shown = "".join(text.replace("\0", "\ufffd").split()), "".join(page.text.split())
    rest = iter(written)
    if not all(character in rest for character in shown):
        return "changed or reordered"
    lost = Counter(written) - Counter(shown)
    for element, count in (+page.elements).items():
        lost -= Counter(_WORTH.get(element, "") * count) + Counter(
            dict.fromkeys(_RUNS.get(element, ""), _MANY)
        )
    return f"lost {''.join(lost)}" if lost else ""


def main(paths: list[str]) -> int:
    faults = 0
    for path in paths:
        table = pd.read_csv(path, usecols=["input", "output"], dtype=str, keep_default_na=False)
        texts = sorted({*table["input"], *table["output"]})
        started = time.process_time()
        pages = {text: html for text in texts if (html := laid_out(text))}
        each = 1000 * (time.process_time() - started) / len(texts)
        found = Counter(filter(None, (fault(text, html) for text, html in pages.items())))
        faults += found.total()
        print(f"{path}: {len(texts)} texts at {each:.2f} ms, {len(pages)} formatted, faults: {dict(found)}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
