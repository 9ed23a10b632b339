"""Columns of true and false that say a score is unfinished or automatic: `is_draft`, `is_human`."""

from collections.abc import Iterator
from typing import NamedTuple

from iwsd_core.errors import Message, Option
from iwsd_core.formats.columns import EXTRA, fold, given, trimmed
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.checks import differs_within_an_output
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.score_values import NOT_COUNTED
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.stacking import exploded
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import TRUTH, as_text
from iwsd_core.windows import quoted


class _Flag(NamedTuple):
    role: str
    says: str  # the value of that role
    when: bool = True  # the column's own value


_FLAGS = {name: _Flag("status", name) for name in NOT_COUNTED - {"corrected"}}
_FLAGS |= {name: _Flag("score_source", name) for name in ("automatic", "automated", "auto")}
_FLAGS["submitted"] = _Flag("status", "unsubmitted", when=False)
_FLAGS["human"] = _Flag("score_source", "automatic", when=False)


def reshape(match: Match, options: ReadOptions, criteria: Criteria) -> Table | None:
    table = match.table
    found = dict(_flags_in(match)) if "score" in match.ours else {}
    chosen = table.find_all([*given(options, "status"), *given(options, "score_source")])
    taken = {*match.ours, *options.columns}
    flags = {index: flag for index, flag in found.items() if index in chosen or flag.role not in taken}
    if not flags:
        return None
    used = {n: flag for n, flag in flags.items() if n in chosen or _is_about_the_score(match, n, flag)}
    for index in flags.keys() - used.keys():
        _ask_about(table, index)
    sources = [index for index, flag in used.items() if flag.role == "score_source"]
    roles = list(dict.fromkeys(flag.role for flag in used.values()))

    def said(cells: Cells) -> list[list[object]]:
        raised = {
            it.role: it.says for n, it in used.items() if TRUTH.get(as_text(cells[n]).lower()) is it.when
        }
        return [[raised.get(role, "") for role in roles]]

    table.roles |= dict.fromkeys(flags, EXTRA)  # those that stay are not to be taken for ratings
    columns = [(role, table.all_sources(sources) if role == "score_source" else [], role) for role in roles]
    return exploded(table, sources, columns, said, of_outputs=False)


def _ask_about(table: Table, index: int) -> None:
    if not all(TRUTH[as_text(value).lower()] for value in table.values(index)):
        name = table.columns[index]
        doubt = f"{table.name}: if '{name}' is false where a program gave the score, give "
        table.warnings.append(Message(doubt, Option("column", f"score_source={quoted(name)}"), "."))


def _flags_in(match: Match) -> Iterator[tuple[int, _Flag]]:
    table = match.table
    for index in [*match.spare, *(n for ours, n in match.ours.items() if ours in ("status", "score_source"))]:
        flag = _FLAGS.get(fold(trimmed(table.columns[index], {"is", "was"})))
        if flag and {as_text(value).lower() for value in table.values(index)} <= TRUTH.keys():
            yield index, flag


def _is_about_the_score(match: Match, index: int, flag: _Flag) -> bool:
    """An `is_human` may say who wrote the output instead, but then it is the same in all of an output's rows."""
    return flag is not _FLAGS["human"] or differs_within_an_output(match, index)
