"""Says what became of each column of a table."""

from iwsd_core.errors import Message, listing
from iwsd_core.formats.columns import USUAL_NAMES, fold
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.unused import point_out
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions


def account_for(match: Match, options: ReadOptions, criteria: Criteria, report: Report) -> None:
    table, name = match.table, match.table.name
    used = {ours: table.sources_of(index) for ours, index in match.ours.items() if ours in USUAL_NAMES}
    used["judge's name"] = table.all_sources([n for ours, n in match.ours.items() if ours == "judge_name"])
    used["judge"] = table.all_sources(match.judges)
    report.matches[name] = {ours: ", ".join(theirs) for ours, theirs in used.items() if theirs}
    report.extras[name] = table.all_sources([index for index in match.extras if index not in table.holders])
    report.judges.update(map(fold, used["judge"]), (fold(table.columns[index]) for index in match.judges))
    for note in table.notes:
        report.note(Message(f"{name}: ", note))
    if match.unwanted:
        report.note(
            f"{name}: the scores in {listing(table.all_sources(match.unwanted))} were left out, as asked."
        )
    nameless = [n + 1 for n, column in enumerate(table.columns) if not column and table.values(n)]
    if nameless:
        report.note(f"{name}: column {', '.join(map(str, nameless))} has no name, and was left out.")
    for warning in [*table.warnings, *match.warnings]:
        report.warn(warning)
    point_out(match, options, criteria, report)
