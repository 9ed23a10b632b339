"""Turns the value of one cell into text, a number or a time. A ValueError says what is wrong with it."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any

from iwsd_core.formats import sizes
from iwsd_core.formats.chat import chat_text, is_chat
from iwsd_core.formats.report import Report

MOST_KEYS = 500  # past this, keys are data and not names of columns
_HARMLESS = (int, float, bool, type(None))
NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none"}
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
TRUTH = dict.fromkeys(["true", "yes", "1", "1.0"], True) | dict.fromkeys(["false", "no", "0", "0.0"], False)


def default_item(text: str) -> str:
    """The name of an item that has none: the same for the same source text, in any file."""
    return "text-" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def checked(value: Any, place: str, report: Report, depth: int = 0) -> Any:
    """The value within the size limits, and with U+FFFD for each half character, which nothing can store."""
    if isinstance(value, str):
        if len(value) > sizes.MAX_CELL:
            raise sizes.cell_too_long(place)
        return value if value.isascii() else _storable(value, place, report)
    if not isinstance(value, dict | list | tuple):
        return value
    if depth >= sizes.MAX_DEPTH:
        raise sizes.too_deep(place)
    if isinstance(value, dict):
        return {
            checked(key, place, report): checked(part, place, report, depth + 1)
            for key, part in value.items()
        }
    return [part if type(part) in _HARMLESS else checked(part, place, report, depth + 1) for part in value]


def _storable(text: str, place: str, report: Report) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        report.warn(f"{place}: half of a character, such as a cut emoji, was replaced with \ufffd.")
        return whole_characters(text)
    return text


def whole_characters(text: str) -> str:
    """With U+FFFD for each half character, such as a cut leaves of an emoji."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def flattened(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """With what is nested in it under keys such as "meta.topic"."""
    if dict not in map(type, record.values()):
        return record
    nested = {
        f"{key}.{inner}": part
        for key, value in record.items()
        if isinstance(value, dict)
        for inner, part in flattened(value).items()
    }
    return {**record, **nested} if nested else record


def keys_of(records: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """Of all the records, flattened. One more than `MOST_KEYS` shows that the rest were cut."""
    keys: dict[str, None] = {}
    for record in records:
        flat = flattened(record)
        if not flat.keys() <= keys.keys():
            keys.update(dict.fromkeys(flat))
        if len(keys) > MOST_KEYS:
            break
    return tuple(map(str, islice(keys, MOST_KEYS + 1)))


def as_text(value: object) -> str:
    """Text stays exactly as it is; anything else becomes what a person would have typed."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float):  # pandas and Excel hold the id 7 as 7.0
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, list | tuple | dict):
        return _structure_text(value)
    if isinstance(value, datetime) and value.time() == time() and value.tzinfo is None:
        return value.date().isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def _structure_text(value: list[Any] | tuple[Any, ...] | dict[Any, Any]) -> str:
    messages = [value] if isinstance(value, dict) else value
    if is_chat(messages):
        return chat_text(messages)
    if len(messages) == 1 and isinstance(messages[0], str):
        return messages[0]
    return json.dumps(value, ensure_ascii=False, default=_plain, skipkeys=True)


def _plain(value: Any) -> object:
    if isinstance(value, Decimal):
        return float(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def as_number(value: object) -> float | None:
    """A comma is a decimal comma: scores do not run into the thousands."""
    text = as_text(value).strip().replace("\u2212", "-")
    if NUMBER.fullmatch(text) and math.isfinite(number := float(text.replace(",", "."))):
        return number
    if text.lower() in NO_VALUE:
        return None
    raise ValueError("is not a number")


def as_whole_number(value: object) -> int | None:
    number = as_number(value)
    if number is not None and not (number.is_integer() and abs(number) < 2**53):
        raise ValueError("is not a whole number")
    return None if number is None else int(number)


def as_truth(value: object) -> bool:
    text = as_text(value).strip().lower()
    if text not in TRUTH and text not in NO_VALUE:
        raise ValueError("is neither true nor false")
    return TRUTH.get(text, False)


def as_time(value: object) -> float | None:
    """Seconds since 1970, from ISO 8601 (UTC unless it names a zone) or from seconds or milliseconds."""
    text = value.isoformat() if isinstance(value, date) else as_text(value).strip()
    if text.lower() in NO_VALUE:
        return None
    if re.fullmatch(r"\d{10}(\.\d*)?|\d{13}", text):
        return float(text) / (1000 if float(text) > 1e11 else 1)
    try:
        moment = datetime.fromisoformat(text.removesuffix(" UTC").replace("/", "-"))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except ValueError:
        raise ValueError("is not a time such as 2026-01-31T09:30:00Z") from None
