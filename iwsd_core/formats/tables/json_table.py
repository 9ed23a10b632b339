"""Tables in JSON and JSONL."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from operator import methodcaller
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from iwsd_core.errors import listing
from iwsd_core.formats.columns import may_be_ours
from iwsd_core.formats.json_values import (
    NO_OBJECT,
    first_lines,
    invalid_json,
    objects_in_lines,
    read_jsonl,
    read_whole,
)
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.json_layouts import Layout, layout_of
from iwsd_core.formats.tables.sheets import likely_sheet, named_sheet
from iwsd_core.formats.tables.table import ABSENT, HEAD_ROWS, Table, empty_file
from iwsd_core.formats.values import MOST_KEYS, checked, flattened, keys_of

Records = Iterator[tuple[int, dict[str, Any]]]

AS_WRITTEN = json.JSONDecoder(strict=False, parse_float=Decimal)  # the model 3.10 is not the model 3.1


class Keys(NamedTuple):
    names: Sequence[str]
    sets: Counter[frozenset[str]]  # as `Table.key_sets`


@contextmanager
def open_json(path: Path, options: ReadOptions, report: Report) -> Iterator[Table]:
    with ExitStack() as stack:
        if has_a_record_a_line(path, options.encoding):
            state = path.stat()
            keys = _keys_in_lines(path, options.encoding, (state.st_size, state.st_mtime_ns, state.st_ino))
            records = stack.enter_context(closing(read_jsonl(path, report, options.encoding, AS_WRITTEN)))
            yield _table(path.name, "line", keys, records, report)
        else:
            yield _document_table(path.name, read_whole(path, report, options.encoding), options, report)


def _document_table(file: str, text: str, options: ReadOptions, report: Report) -> Table:
    """Several lists of records in one document are like the sheets of a workbook."""
    lists, unused = _layout(file, text)
    sheet, doubt = next(iter(lists)), None
    if len(lists) > 1 and options.sheet:
        sheet = named_sheet(file, list(lists), options.sheet)
    elif len(lists) > 1:
        heads = {
            path: _of_objects(file, records[:HEAD_ROWS], Report())
            for path, records in lists.items()
            if any(records)
        }
        sheet, doubt = likely_sheet(file, heads, options) if heads else (sheet, None)
    table = _of_objects(f"{file} ({sheet})" if len(lists) > 1 else file, lists[sheet], report)
    if len(lists) > 1:
        table.sheets, table.sheet, table.doubt = list(lists), sheet, doubt
        table.filled_sheets = [path for path, records in lists.items() if any(records)]
    if unused:
        report.note(f"Left out of {file}: {listing(unused)}, outside its list of records.")
    return table


def _of_objects(name: str, values: list[Any], report: Report) -> Table:
    return records_table(name, "record", _objects(name, values, report), report)


def records_table(name: str, unit: str, records: Records, report: Report) -> Table:
    """A table of objects. What is nested in one is also a column, such as "meta.topic"."""
    listed = list(records)
    return _table(name, unit, _keys(record for _, record in listed), iter(listed), report)


@lru_cache(maxsize=1000)  # a file is opened once to see how it fits the others, and once to read it
def _keys_in_lines(path: Path, encoding: str | None, _version: object) -> Keys:
    """Of the whole file, so that one match of columns holds for all of it."""
    with closing(objects_in_lines(path, encoding)) as records:
        names, sets = _keys(records)
    return Keys([checked(key, "", Report()) for key in names], sets)


def _keys(records: Iterable[Mapping[str, Any]]) -> Keys:
    sets: Counter[frozenset[str]] = Counter()

    def one_of_each_run() -> Iterator[Mapping[str, Any]]:
        for keys, alike in groupby(map(flattened, filter(None, records)), methodcaller("keys")):
            sets[frozenset(filter(may_be_ours, map(str, keys)))] += sum(1 for _ in alike)
            yield dict.fromkeys(keys)

    return Keys(keys_of(one_of_each_run()), sets)


def _table(name: str, unit: str, found: Keys, records: Records, report: Report) -> Table:
    keys = found.names
    if not keys:
        for _ in records:
            pass
        report.raise_if_bad()
        raise empty_file(name)
    if len(keys) > MOST_KEYS:
        report.warn(f"{name} has more than {MOST_KEYS} keys. '{keys[-1]}' and those after it were left out.")
        keys = keys[:MOST_KEYS]
    flat = ((number, flattened(record)) for number, record in records if record)
    rows = ((number, [record.get(key, ABSENT) for key in keys]) for number, record in flat)
    return Table(name, unit, [key.strip() for key in keys], rows, key_sets=found.sets)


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


def has_a_record_a_line(path: Path, encoding: str | None) -> bool:
    """By content, since people give either form either name."""
    head = first_lines(path, encoding, 2)
    if not head or head[0].startswith("[") or head[0] == "{":
        return False
    if len(head) == 2 and head[0].endswith("}") and head[1].startswith("{"):
        return True
    return bool({".jsonl", ".ndjson"} & set(map(str.lower, path.suffixes)))


def _layout(name: str, text: str) -> Layout:
    """Of one document, or of several in a row, as `jq` prints them."""
    documents, position = [], 0
    try:
        while (position := _skip_space(text, position)) < len(text):
            document, position = AS_WRITTEN.raw_decode(text, position)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise invalid_json(name, error) from None
    if len(documents) == 1 and isinstance(documents[0], dict):
        return layout_of(documents[0])
    return Layout(
        {"": [one for value in documents for one in (value if isinstance(value, list) else [value])]}, []
    )


def _skip_space(text: str, position: int) -> int:
    while position < len(text) and text[position] in " \t\r\n\ufeff\x1a":
        position += 1
    return position


def _objects(name: str, values: list[Any], report: Report) -> Records:
    for number, value in enumerate(values, 1):
        place = f"{name}, record {number}"
        if isinstance(value, dict):
            yield number, checked(value, place, report)
        else:
            report.bad(place, NO_OBJECT)
