"""Langfuse's exports: traces whose cells are JSON, and scores with a `name`, a `value` and a `source` each."""

import json
import re
from contextlib import suppress

from iwsd_core.formats.chat import is_chat
from iwsd_core.formats.columns import fold, given
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import Table
from iwsd_core.formats.values import as_text, checked

_ONE_SCORE = re.compile(r"\[(-?[\d.]+)\]")
_ROLES = {"value": "score", "name": "criterion", "authorusername": "evaluator", "authoruserid": "evaluator"}


def traces(match: Match, options: ReadOptions) -> Table | None:
    """In a CSV file even a plain text is written as JSON, and a trace's one score as a list."""
    table = match.table
    names = set(table.columns)
    if not {"id", "input", "output"} <= names or not {"sessionId", "traceId"} & names:
        return None
    texts = [table.columns.index(name) for name in ("input", "output")]
    coded = [n for n in texts if all(as_text(value).startswith(('"', "[", "{")) for value in table.values(n))]
    coded += [
        n
        for n in match.spare + match.judges
        if all(_ONE_SCORE.fullmatch(as_text(it)) for it in table.values(n))
    ]
    rows = (
        (number, [_decoded(cell) if n in coded else cell for n, cell in enumerate(cells)])
        for number, cells in table.later_rows()
    )
    return table.with_rows(rows)


def _decoded(cell: object) -> object:
    if score := _ONE_SCORE.fullmatch(as_text(cell)):
        return score[1]
    if isinstance(cell, str) and cell.startswith('"'):
        with suppress(ValueError):
            return checked(json.loads(cell), "", Report())
    value = structure(cell)
    return value if is_chat(value) or is_chat([value]) else cell


def scores(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    columns = {fold(name): index for index, name in enumerate(table.columns)}
    if not {"name", "value", "source"} <= columns.keys() or not {"traceid", "datatype"} & columns.keys():
        return None
    if "score" in options.columns and table.find_all(given(options, "score")) != [columns["value"]]:
        return None
    result = table.with_rows(table.later_rows())
    for name, ours in _ROLES.items():
        free = ours == "score" or (ours not in options.columns and ours not in result.roles.values())
        if free and name in columns and table.values(columns[name]):
            result.roles[columns[name]] = ours
    return result
