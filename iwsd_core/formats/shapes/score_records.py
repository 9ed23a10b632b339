"""A row for each score, with its `name`, `value` and `source`, as Langfuse exports them."""

from iwsd_core.formats.columns import fold, given
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import Table

_ROLES = {"value": "score", "name": "criterion", "authorusername": "evaluator", "authoruserid": "evaluator"}


def reshape(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    columns = {fold(name): index for index, name in enumerate(table.columns)}
    if not {"name", "value", "source"} <= columns.keys() or not {"traceid", "datatype"} & columns.keys():
        return None
    if "score" in options.columns and table.find_all(given(options, "score")) != [columns["value"]]:
        return None
    result = table.keeping(range(len(table.columns)), table.later_rows())
    for name, ours in _ROLES.items():
        free = ours == "score" or (ours not in options.columns and ours not in result.roles.values())
        if free and name in columns and table.values(columns[name]):
            result.roles[columns[name]] = ours
    return result
