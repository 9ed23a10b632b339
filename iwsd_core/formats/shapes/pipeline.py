"""The order in which shapes are tried."""

from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.matcher import match_table
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes import criterion_columns, raters, slots, wide
from iwsd_core.formats.tables.table import Table

_OF_OUTPUTS = (wide.as_given, slots.reshape, wide.by_names)
_OF_SCORES = (raters.reshape, criterion_columns.reshape)


def by_output(table: Table, options: ReadOptions) -> Match:
    """The table with one output in a row, and its match."""
    match = match_table(table, options)
    for shape in _OF_OUTPUTS:
        if reshaped := shape(match, options):
            match = match_table(reshaped, options)
    return match


def by_score(match: Match, options: ReadOptions, criteria: Criteria) -> Match:
    """The table with at most one score in a row, and its match."""
    for shape in _OF_SCORES if options.scores else ():
        if reshaped := shape(match, options, criteria):
            match = match_table(reshaped, options)
    return match
