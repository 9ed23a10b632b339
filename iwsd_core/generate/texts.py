"""A plan's source texts, from a table or from the plan itself."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError, listing
from iwsd_core.formats.columns import fold
from iwsd_core.formats.matching.matcher import match_columns
from iwsd_core.formats.reading import read_table
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, ReadOptions
from iwsd_core.formats.values import default_item
from iwsd_core.generate.calls import Text
from iwsd_core.generate.fields import TEXT, checked

TABLE_OPTIONS = ("encoding", "delimiter", "sheet")

Entries = Iterator[tuple[str, Mapping[str, Any]]]  # a place, and what stands there


def read_texts(plan: Mapping[str, Any], path: Path) -> list[Text]:
    given = plan["texts"]
    entries = in_table(path.parent / given, plan) if isinstance(given, str) else inline(given, path.name)
    report = Report()
    found: dict[str, tuple[Text, str]] = {}
    for place, entry in entries:
        category, item, source = (str(entry.get(name, "")) for name in Text._fields)
        text = Text(
            category if category.strip() else DEFAULT_CATEGORY,
            item if item.strip() else default_item(source),
            source,
        )
        first, first_place = found.setdefault(text.item, (text, place))
        if not source.strip():
            report.bad(place, "the input is empty. Fill it in, or remove the row.")
        elif first != text:
            report.bad(
                place, f"the item is also in {first_place}, with another text or category. Rename one."
            )
    report.raise_if_bad()
    if not found:
        raise StudyError(f"{given} holds no texts. Add a row for each.")
    return [text for text, _ in found.values()]


def inline(entries: list[Any], name: str) -> Entries:
    for number, entry in enumerate(entries, 1):
        place = f"{name}, text {number}"
        yield place, checked(entry if isinstance(entry, dict) else {"input": entry}, TEXT, place, "input")


def in_table(path: Path, plan: Mapping[str, Any]) -> Entries:
    columns = plan.get("columns", {})
    options = ReadOptions(columns, **{name: plan[name] for name in TABLE_OPTIONS if name in plan})
    table = read_table(path, options)
    names = list(table.columns)
    for ours, theirs in columns.items():
        if ours not in Text._fields or (theirs and theirs not in names):
            raise StudyError(
                f"The plan's columns match '{ours}' to '{theirs}'. Match one of {listing(Text._fields)} "
                f"to a column of {path.name}: {listing(names, 20)}."
            )
    match = match_columns(path.name, names, options)
    matched = dict(match.ours)
    if "input" not in matched and ("prompt" in matched or len(names) == 1):
        matched["input"] = matched.get("prompt", 0)
    if "item" not in {*matched, *columns} and "id" in (folded := list(map(fold, names))):
        matched["item"] = folded.index("id")  # here a row is a text, so its id is the item's
    for ours in Text._fields:
        doubtful = any(f"could each be the {ours}" in problem for problem in match.problems)
        if doubtful or (ours == "input" and ours not in matched):
            raise StudyError(
                f"It is not clear which column of {path.name} holds the {ours}: {listing(names, 20)}. "
                f'Name it at the top of the plan: columns = {{ {ours} = "THEIRS" }}.'
            )
    for place, *cells in table.itertuples(name=None):
        yield place, {ours: cells[index] for ours, index in matched.items()}
