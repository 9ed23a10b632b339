"""Tables in JSON and JSONL."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from iwsd_core.errors import StudyError, listing
from iwsd_core.formats import sizes
from iwsd_core.formats.json_values import invalid_json, read_jsonl, read_whole
from iwsd_core.formats.opening import open_text
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import ABSENT, Table, empty_file
from iwsd_core.formats.values import checked

Records = Iterator[tuple[int, dict[str, Any]]]

AS_WRITTEN = json.JSONDecoder(strict=False, parse_float=Decimal)  # the model 3.10 is not the model 3.1
MOST_COLUMNS = 500  # past this, keys are data and not names of columns


@contextmanager
def open_json(path: Path, options: ReadOptions, report: Report) -> Iterator[Table]:
    with ExitStack() as stack:
        if _has_a_record_a_line(path, options.encoding):
            state = path.stat()
            keys = _keys_in_lines(path, options.encoding, (state.st_size, state.st_mtime_ns, state.st_ino))
            records = stack.enter_context(closing(read_jsonl(path, report, options.encoding, AS_WRITTEN)))
            yield _table(path.name, "line", keys, records, report)
        else:
            values = _document_records(path.name, read_whole(path, report, options.encoding))
            yield records_table(path.name, "record", _objects(path.name, values, report), report)


def records_table(name: str, unit: str, records: Records, report: Report) -> Table:
    """A table of objects. What is nested in one is also a column, such as "meta.topic"."""
    listed = list(records)
    return _table(name, unit, keys_of(record for _, record in listed), iter(listed), report)


def keys_of(records: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """Of all the records, so that one match of columns holds for them all. One too many shows that some are cut."""
    keys: dict[str, None] = {}
    for record in records:
        flat = flattened(record)
        if not flat.keys() <= keys.keys():
            keys.update(dict.fromkeys(flat))
        if len(keys) > MOST_COLUMNS:
            break
    return tuple(islice(keys, MOST_COLUMNS + 1))


@lru_cache(maxsize=1000)  # a file is opened once to see how it fits the others, and once to read it
def _keys_in_lines(path: Path, encoding: str | None, _version: object) -> tuple[str, ...]:
    with closing(read_jsonl(path, Report(), encoding)) as records:
        return keys_of(record for _, record in records)


def _table(name: str, unit: str, keys: Sequence[str], records: Records, report: Report) -> Table:
    if not keys:
        for _ in records:
            pass
        report.raise_if_bad()
        raise empty_file(name)
    if len(keys) > MOST_COLUMNS:
        report.warn(
            f"{name} has more than {MOST_COLUMNS} keys. '{keys[-1]}' and those after it were left out."
        )
        keys = keys[:MOST_COLUMNS]
    flat = ((number, flattened(record)) for number, record in records if record)
    rows = ((number, [record.get(key, ABSENT) for key in keys]) for number, record in flat)
    return Table(name, unit, [key.strip() for key in keys], rows)


def write_jsonl(file: BinaryIO, columns: Mapping[str, type], rows: Iterable[Sequence[object]]) -> None:
    file.writelines(record + b"\n" for record in _encoded(columns, rows))


def write_json(file: BinaryIO, columns: Mapping[str, type], rows: Iterable[Sequence[object]]) -> None:
    file.write(b"[")
    for index, record in enumerate(_encoded(columns, rows)):
        file.write((b",\n" if index else b"\n") + record)
    file.write(b"\n]\n")


def _encoded(columns: Mapping[str, type], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for row in rows:
        record = encode(dict(zip(columns, row, strict=True)))
        for separator in "\x85\u2028\u2029":  # many readers would end the line there
            record = record.replace(separator, f"\\u{ord(separator):04x}")
        yield record.encode(errors="replace")


def _has_a_record_a_line(path: Path, encoding: str | None) -> bool:
    """By content, since people give either form either name."""
    with open_text(path, encoding) as text:
        lines = (line.strip() for line in iter(lambda: text.readline(sizes.MAX_LINE), ""))
        head = list(islice(filter(None, lines), 2))
    if not head or head[0].startswith("[") or head[0] == "{":
        return False
    if len(head) == 2 and head[0].endswith("}") and head[1].startswith("{"):
        return True
    return bool({".jsonl", ".ndjson"} & set(map(str.lower, path.suffixes)))


def _document_records(name: str, text: str) -> list[Any]:
    """The records of one document, or of several in a row, as `jq` prints them."""
    documents, position = [], 0
    try:
        while (position := _skip_space(text, position)) < len(text):
            document, position = AS_WRITTEN.raw_decode(text, position)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise invalid_json(name, error) from None
    if len(documents) == 1 and isinstance(documents[0], dict):
        return _unwrapped(name, documents[0])
    return [record for value in documents for record in (value if isinstance(value, list) else [value])]


def _skip_space(text: str, position: int) -> int:
    while position < len(text) and text[position] in " \t\r\n\ufeff\x1a":
        position += 1
    return position


def _unwrapped(name: str, document: dict[str, Any]) -> list[Any]:
    """The records in an object: under a key, or in one of the layouts that pandas writes."""
    values = list(document.values())
    if isinstance(document.get("columns"), list) and _list_of(list, document.get("data")):
        return [dict(zip(map(str, document["columns"]), row, strict=False)) for row in document["data"]]
    by_column = _list_of(list, values) and not all(_list_of(dict, value) for value in values)
    if by_column and len(values) > 1 and len(set(map(len, values))) == 1:
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if _list_of(dict, values):
        if not all(key.isdigit() for key in values[0]):
            return [{"key": key, **record} for key, record in document.items()]
        rows = dict.fromkeys(row for column in values for row in column)
        return [{key: column.get(row) for key, column in document.items()} for row in rows]
    tables = [key for key, value in document.items() if _list_of(dict, value) and "role" not in value[0]]
    if len(tables) > 1:
        raise StudyError(f"{name} holds several lists of records: {listing(tables)}. Keep one in each file.")
    shared = {
        key: document[key] for key in ("category", "task", "model") if isinstance(document.get(key), str)
    }
    return [shared | record for record in document[tables[0]]] if tables else [document]


def _list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, kind) for part in value)


def _objects(name: str, values: list[Any], report: Report) -> Records:
    for number, value in enumerate(values, 1):
        place = f"{name}, record {number}"
        if isinstance(value, dict):
            yield number, checked(value, place, report)
        else:
            report.bad(place, 'this is not an object, such as {"model": "a", "output": "b"}.')


def flattened(record: Mapping[str, Any]) -> Mapping[str, Any]:
    nested = {
        f"{key}.{inner}": part
        for key, value in record.items()
        if isinstance(value, dict)
        for inner, part in flattened(value).items()
    }
    return {**record, **nested} if nested else record
