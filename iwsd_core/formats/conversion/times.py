"""Times as spreadsheets and forms write them: "3/14/2026 9:05:11", "14.03.2026 09:05", "Mar 14, 2026"."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC

from dateutil import parser, tz

from iwsd_core.formats.values import as_text, as_time

_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_WHOLE_DATE = re.compile(
    r"\d{4}([/.-])\d\d?\1\d|[A-Za-z]{3,}\.? \d\d?\b.*\b\d{4}|\d\d?[ -][A-Za-z]{3,}.*\d{4}"
)
_YEAR_FIRST = re.compile(r"\A(\d{4})(?:[年년] ?|\. )(\d\d?)[月월.] ?(\d\d?)[日일.]?")
_HALVES = {"AM": "上午|午前|오전", "PM": "下午|午後|오후"}
_HOURS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_HOURS |= {"CET": 1, "CEST": 2}


class Times:
    """Reads one column. A day past the twelfth, anywhere in it, tells whether days or months come first."""

    def __init__(self, sample: Iterable[object]) -> None:
        self._day_first: bool | None = None
        for cell in sample:
            self._learn(as_text(cell).strip())

    def read(self, cell: object) -> float | None:
        with suppress(ValueError):
            return as_time(cell)
        text = _in_western_form(as_text(cell).strip())
        local = self._learn(text)
        if local and self._day_first is None and int(local[1]) != int(local[3]):
            raise ValueError("may have its day or its month first, unlike 2026-01-31T09:30:00Z")
        if local or _WHOLE_DATE.search(text):
            with suppress(ValueError, OverflowError):
                # dateutil reads "GMT+1" as POSIX does, an hour behind.
                text = re.sub(r"(GMT|UTC)(?=[+-])", "", text)
                moment = parser.parse(text, dayfirst=bool(local and self._day_first), tzinfos=_zone)
                return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        return as_time(cell)  # for its error

    def _learn(self, text: str) -> re.Match[str] | None:
        local = _DAY_AND_MONTH.match(text)
        if local and self._day_first is None:
            if int(local[1]) > 12 or int(local[3]) > 12:
                self._day_first = int(local[1]) > 12
            elif local[2] == ".":
                self._day_first = True
        return local


def _in_western_form(text: str) -> str:
    """From "2026年3月14日 下午3:05" or "2026. 3. 14 오후 3:05"."""
    text = _YEAR_FIRST.sub(r"\1-\2-\3 ", text)
    for half, names in _HALVES.items():
        text = re.sub(
            rf"({names})\s*(?P<a>\d+:[\d:]+)|(?P<b>\d+:[\d:]+)\s*({names})", rf" \g<a>\g<b> {half}", text
        )
    return text


def _zone(name: str | None, offset: int | None) -> tz.tzoffset:
    """An unknown zone counts as UTC, which keeps the times in order."""
    return tz.tzoffset(None, _HOURS.get(name or "", 0) * 3600 if offset is None else offset)
