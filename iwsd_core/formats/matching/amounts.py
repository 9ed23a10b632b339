"""Costs and latencies, with their units."""

import re

from iwsd_core.formats.columns import words
from iwsd_core.formats.values import as_number, as_text

_SECONDS = dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0)
_SECONDS |= dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3)
_SECONDS |= {"us": 1e-6, "microseconds": 1e-6, "ns": 1e-9, "nanoseconds": 1e-9, "min": 60.0, "minutes": 60.0}
_UNIT = f"(_in)?_({'|'.join(_SECONDS)})"
_TIMED = "response|generation|inference|execution|elapsed|run"
# A bare "time" or "duration" may be the evaluator's, or a recording's.
LATENCY_NAME = re.compile(rf"((total_)?latency|elapsed|({_TIMED})_time)({_UNIT})?|(duration|time){_UNIT}")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def as_cost(cell: object) -> float | None:
    return _amount(as_text(cell).strip().strip("$€£ ").removesuffix("USD").strip(), whole=False)


def as_seconds(cell: object, column: str = "") -> float | None:
    """The unit is the cell's own, or else the last word of its column's name, or else the second."""
    text = as_text(cell).strip()
    unit = _SECONDS.get((words(column) or ("",))[-1], 1.0)
    if (ending := re.search(r"(?<=[\d ])[a-z]+\Z", text)) and ending[0] in _SECONDS:
        text, unit = text[: ending.start()].strip(), _SECONDS[ending[0]]
    amount = _amount(text, whole=unit < 1)
    return amount if amount is None or unit == 1 else round(amount * unit, 9)


def _amount(text: str, whole: bool) -> float | None:
    """In "1,250" the comma is a decimal one, unless such amounts are `whole`, as milliseconds are."""
    if _THOUSANDS.fullmatch(text) and (whole or "." in text or text.count(",") > 1):
        text = text.replace(",", "")
    amount = as_number(text)
    if amount is not None and amount < 0:
        raise ValueError("is below zero")
    return amount
