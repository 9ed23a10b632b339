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
_HOURS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CET": 1}
_HOURS["CEST"] = 2


class Times:
    """Reads one column. A day past the twelfth, anywhere in it, tells whether days or months come first."""

    def __init__(self, sample: Iterable[object]) -> None:
        self._day_first: bool | None = None
        for cell in sample:
            self._learn(as_text(cell).strip())

    def read(self, cell: object) -> float | None:
        with suppress(ValueError):
            return as_time(cell)
        text = as_text(cell).strip()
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


def _zone(name: str | None, offset: int | None) -> tz.tzoffset:
    """An unknown zone counts as UTC, which keeps the times in order."""
    return tz.tzoffset(None, _HOURS.get(name or "", 0) * 3600 if offset is None else offset)
