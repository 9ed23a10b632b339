"""The order in which shapes are tried. Each sees the table as the one before it left it."""

from dataclasses import replace

from iwsd_core.formats.columns import given
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.matcher import match_table
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes import (
    criterion_columns,
    flags,
    langfuse,
    lists,
    metrics,
    mturk,
    nested,
    object_cells,
    raters,
    slots,
    uneven_keys,
    wide,
)
from iwsd_core.formats.tables.table import Table

_OF_OUTPUTS = (
    uneven_keys.reshape,
    mturk.reshape,
    langfuse.traces,
    object_cells.reshape,
    nested.of_outputs,
    lists.of_outputs,
    wide.as_given,
    slots.reshape,
    wide.by_names,
    metrics.reshape,
)
_OF_SCORES = (
    langfuse.scores,
    nested.of_scores,
    lists.of_scores,
    raters.reshape,
    criterion_columns.reshape,
    flags.reshape,
)


def by_output(table: Table, options: ReadOptions) -> Match:
    """The match of the table, reshaped to one output in a row."""
    match = match_table(table, options)
    for shape in _OF_OUTPUTS:
        if reshaped := shape(match, options):
            match = match_table(reshaped, options)
    return match


def by_score(match: Match, options: ReadOptions, criteria: Criteria) -> Match:
    """The match of that table, reshaped to at most one score in a row."""
    for shape in _OF_SCORES if options.scores else ():
        if reshaped := shape(match, options, criteria):
            # An option that chose a list of ratings has done its work once that list is opened.
            if reshaped.opened and set(given(options, "score")) == set(reshaped.opened):
                options = replace(options, columns={k: v for k, v in options.columns.items() if k != "score"})
            match = match_table(reshaped, options)
    return match
