"""Parses JSON and JSONL within the size limits, for tables and for the files of evaluation tools."""

import json
import re
from collections.abc import Generator
from itertools import islice
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.formats import sizes
from iwsd_core.formats.opening import lines_of, open_text
from iwsd_core.formats.report import Report
from iwsd_core.formats.values import checked

PLAIN = json.JSONDecoder(strict=False)  # lets a raw tab or line break stand in a text
NO_OBJECT = 'this is not an object, such as {"model": "a", "output": "b"}.'
_SURROGATE = re.compile(r"\\u[dD]")


def read_json(path: Path, report: Report, encoding: str | None = None) -> Any:
    """A whole JSON document."""
    return parse_json(read_whole(path, report, encoding), path.name, report)


def parse_json(text: str, name: str, report: Report) -> Any:
    """A JSON document from elsewhere than a file of its own, such as a member of an archive."""
    try:
        return checked(PLAIN.decode(text), name, report)
    except (ValueError, RecursionError) as error:
        raise invalid_json(name, error) from None


def read_jsonl(
    path: Path, report: Report, encoding: str | None = None, decoder: json.JSONDecoder = PLAIN
) -> Generator[tuple[int, dict[str, Any]], None, None]:
    """Each line's number and object, streamed. Any other line that is not empty is a bad row."""
    name = path.name
    with open_text(path, encoding, report) as text:
        for number, line in enumerate(lines_of(text, name), 1):
            line = line.strip().lstrip("\ufeff").rstrip("\x1a")  # joined files keep their marks
            if not line:
                continue
            place = f"{name}, line {number}"
            try:
                record = decoder.decode(line)
            except RecursionError:
                raise sizes.too_deep(place) from None
            except ValueError as error:
                report.bad(place, f"this is not valid JSON ({_cause(error)}).")
                continue
            if isinstance(record, dict):
                yield number, checked(record, place, report) if _needs_checking(line) else record
            else:
                report.bad(place, NO_OBJECT)


def first_lines(path: Path, encoding: str | None, count: int) -> list[str]:
    """Stripped, and without the empty ones. A whole document may be one line, so a long one is only cut."""
    with open_text(path, encoding) as text:
        lines = (line.strip() for line in iter(lambda: text.readline(sizes.MAX_LINE), ""))
        return list(islice(filter(None, lines), count))


def objects_in_lines(path: Path, encoding: str | None) -> Generator[dict[str, Any], None, None]:
    """As `read_jsonl`, but quicker: it checks nothing, and passes over what it cannot read."""
    with open_text(path, encoding) as text:
        for line in lines_of(text, path.name):
            try:
                record = PLAIN.raw_decode(line, line.index("{"))[0]
            except (ValueError, RecursionError):
                continue
            # The real reading refuses a line that is too deep, and names it.
            if (
                dict not in map(type, record.values())
                or line.count("{") < sizes.MAX_DEPTH
                or _is_shallow(record)
            ):
                yield record


def _is_shallow(record: dict[str, Any], levels: int = sizes.MAX_DEPTH) -> bool:
    return levels > 0 and all(
        _is_shallow(part, levels - 1) for part in record.values() if isinstance(part, dict)
    )


def _needs_checking(line: str) -> bool:
    """Most lines are too short and flat to pass a limit, and have no escape that could be half a character."""
    nests = "[" in line or line.rfind("{") > 0
    deep = nests and line.count("{") + line.count("[") >= sizes.MAX_DEPTH
    return deep or len(line) > sizes.MAX_CELL or ("\\" in line and bool(_SURROGATE.search(line)))


def read_whole(path: Path, report: Report, encoding: str | None = None) -> str:
    if path.is_file() and path.stat().st_size > sizes.MAX_WHOLE:
        raise sizes.too_big_to_load(path.name)
    with open_text(path, encoding, report) as text:
        pieces, size = [], 0
        while piece := text.read(1 << 24):
            pieces.append(piece)
            size += len(piece)
            if size > sizes.MAX_WHOLE:
                raise sizes.too_big_to_load(path.name)
    return "".join(pieces)


def invalid_json(name: str, error: ValueError | RecursionError) -> StudyError:
    if isinstance(error, RecursionError):
        return sizes.too_deep(name)
    place = f"{name}, line {error.lineno}" if isinstance(error, json.JSONDecodeError) else name
    return StudyError(f"{place}: this is not valid JSON ({_cause(error)}). Fix it, or save the file again.")


def _cause(error: ValueError) -> str:
    if not isinstance(error, json.JSONDecodeError):
        return "a number has too many digits"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at column {error.colno}"
