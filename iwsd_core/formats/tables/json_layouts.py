"""Where the records are in a JSON object: under a key, under several, or in a layout that pandas writes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from iwsd_core.formats.columns import fold, names_of

_DEEPEST = 4  # objects around a list
_OF_A_TEXT = frozenset(map(fold, [*names_of("input"), *names_of("prompt")]))


class Layout(NamedTuple):
    lists: dict[str, list[Any]]  # of records, each under its path
    unused: list[str]  # the keys around them


def layout_of(document: dict[str, Any]) -> Layout:
    if (records := _as_one_table(document)) is not None:
        return Layout({"": records}, [])
    lists = dict(_lists(document, ""))
    if not lists or (len(lists) == 1 and _is_one_text(document, next(iter(lists.values())))):
        return Layout({"": [document]}, [])
    shared = {
        key: document[key] for key in ("category", "task", "model") if isinstance(document.get(key), str)
    }
    used = {*shared, *(path.partition(".")[0] for path in lists), *lists}
    unused = [key for key in document if key not in used]
    if len(lists) > 1 and len({frozenset(records[0]) for records in lists.values()}) == 1:
        return Layout(
            {"": [shared | {"key": key} | one for key, some in lists.items() for one in some]}, unused
        )
    return Layout({path: [shared | record for record in records] for path, records in lists.items()}, unused)


def _as_one_table(document: dict[str, Any]) -> list[Any] | None:
    values = list(document.values())
    if isinstance(document.get("columns"), list) and _list_of(list, document.get("data")):
        return [dict(zip(map(str, document["columns"]), row, strict=False)) for row in document["data"]]
    by_column = _list_of(list, values) and not all(_list_of(dict, value) for value in values)
    if by_column and len(values) > 1 and len(set(map(len, values))) == 1:
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if not _list_of(dict, values):
        return None
    if all(key.isdigit() for key in values[0]):
        rows = dict.fromkeys(row for column in values for row in column)
        return [{key: column.get(row) for key, column in document.items()} for row in rows]
    alike = len(values) > 1 and not values[0].keys().isdisjoint(values[1])
    if alike or _is_a_record(values[0]) or not any(_lists(document, "")):
        return [{"key": key, **record} for key, record in document.items()]
    return None


def _lists(document: dict[str, Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    """Those at the top or, if there are none, those further in."""
    top = [key for key, value in document.items() if _list_of(dict, value) and "role" not in value[0]]
    yield from ((path + key, document[key]) for key in top)
    for key, value in document.items():
        if not top and isinstance(value, dict) and path.count(".") < _DEEPEST:
            yield from _lists(value, f"{path}{key}.")


def _is_a_record(value: dict[str, Any]) -> bool:
    return any(fold(key) in _OF_A_TEXT and isinstance(part, str) for key, part in value.items())


def _is_one_text(document: dict[str, Any], records: list[Any]) -> bool:
    """Whether the object is itself a record, with its text, and the list has that text's outputs."""
    return (
        _is_a_record(document) and _OF_A_TEXT.isdisjoint(map(fold, records[0])) and "item" not in records[0]
    )


def _list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, kind) for part in value)
