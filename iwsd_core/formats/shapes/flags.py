"""Columns of true and false that say a score is unfinished or automatic: `is_draft`, `is_automatic`."""

from iwsd_core.formats.columns import fold, trimmed
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.score_values import NOT_COUNTED
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import widened
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import TRUTH, as_text

_ROLES = dict.fromkeys(NOT_COUNTED - {"corrected"}, "status")  # that each name, where true, is the value of
_OPPOSITES = {"submitted": "unsubmitted"}  # what a column says where it is false
_ROLES |= dict.fromkeys(_OPPOSITES, "status")
_ROLES |= dict.fromkeys(["automatic", "automated", "auto"], "score_source")


def reshape(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    names = {index: fold(trimmed(table.columns[index], {"is", "was"})) for index in match.spare}
    flags = {
        index: name
        for index, name in names.items()
        if name in _ROLES and _ROLES[name] not in {*match.ours, *options.columns}
        if {as_text(value).lower() for value in table.values(index)} <= TRUTH.keys()
    }
    if "score" not in match.ours or not flags:
        return None
    roles = {_ROLES[name]: _ROLES[name] for name in flags.values()}

    def said(cells: Cells) -> list[str]:
        true = {
            _ROLES[name]: _OPPOSITES.get(name, name)
            for index, name in flags.items()
            if TRUTH.get(as_text(cells[index]).lower()) is (name not in _OPPOSITES)
        }
        return [true.get(role, "") for role in roles]

    return widened(table, roles, said)
