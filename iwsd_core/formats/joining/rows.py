"""The rows of all the tables of a reading: the outputs with their texts, and then the ratings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace

from iwsd_core.errors import Message, StudyError
from iwsd_core.formats.conversion.items import Items
from iwsd_core.formats.conversion.outputs import Outputs
from iwsd_core.formats.conversion.table_rows import table_rows
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.joining import text_files
from iwsd_core.formats.joining.forms import Form, is_a_form
from iwsd_core.formats.joining.keys import NAME_THE_ID
from iwsd_core.formats.joining.lookup import Lookup
from iwsd_core.formats.joining.ratings import Ratings, by_model
from iwsd_core.formats.joining.survey import Survey, SurveyedTable
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.matcher import match_table
from iwsd_core.formats.matching.same_outputs import SameOutputs
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.shapes import slots
from iwsd_core.formats.shapes.pipeline import by_output, by_score
from iwsd_core.formats.tables.table import Cells, Table


class JoinedTables:
    def __init__(self, found: Survey, criteria: Criteria, report: Report) -> None:
        self._found, self._criteria, self._report = found, criteria, report
        self._lookups: list[tuple[Lookup, SurveyedTable]] = []
        self._ratings: list[tuple[Ratings, SurveyedTable]] = []
        self._forms: list[tuple[Form, SurveyedTable]] = []

    def rows(self, items: Items, others: Iterable[Row], known: Callable[[], Iterable[Row]]) -> Iterator[Row]:
        """`others` are rows from elsewhere, and `known` gives the study's outputs. Ratings may be for those too."""
        with ExitStack() as files:
            yield from self._output_rows(files, items)
            yield from others
            for lookup, part in self._lookups:
                if lookup.was_joined:
                    lookup.finish()
                else:
                    self._unlinked(lookup.match, part)
            for ratings, part in self._ratings:
                yield from self._scores(ratings, part)
            for form, part in self._forms:
                if rated := form.settle(known()):
                    yield from self._scored(rated, part, form.output_for(rated))
                else:
                    self._unlinked(form.match, part)

    def outputs_only(self, items: Items) -> Iterator[Row]:
        with ExitStack() as files:
            yield from self._output_rows(files, items)

    def _output_rows(self, files: ExitStack, items: Items) -> Iterator[Row]:
        report, same = self._report, SameOutputs()
        self._open_the_others(files)
        for match, options in self._outputs():
            outputs = Outputs(match, options, report, items)
            notes = [note for ratings, _ in self._ratings if (note := ratings.noting(match))]
            notes += [form.noting(match) for form, _ in self._forms]
            notes += filter(None, [same.noting(match)])
            for cells, row in table_rows(match, options, self._criteria, report, outputs.output_of):
                for note in notes:
                    note(cells, row)
                yield row
        same.check(report)

    def matches(self) -> Iterator[Match]:
        """Of each table that is not part of another. It is open until the next is asked for."""
        with ExitStack() as files:
            self._open_the_others(files)
            for match, _ in self._outputs():
                yield match
            yield from (lookup.match for lookup, _ in self._lookups if not lookup.was_joined)
            yield from (ratings.match for ratings, _ in self._ratings)
            yield from (form.as_shown() for form, _ in self._forms)

    def _open_the_others(self, files: ExitStack) -> None:
        """The tables without outputs. Texts are read whole, and ratings stay open."""
        alike = defaultdict(list)
        for part in self._found.others:
            # Ratings are known as such even where they are to be left out.
            options = replace(part.options, scores=True)
            match = by_output(files.enter_context(part.open(self._report)), options)
            if is_a_form(match, part.is_spare_sheet):
                self._forms.append((Form(match, part.options, self._criteria), part))
                continue
            if not part.has_texts:
                stack = by_model(match, self._found.models)
                match = by_score(match_table(stack, options) if stack else match, options, self._criteria)
            if not part.has_texts and ("score" in match.ours or match.judges):
                self._ratings.append((Ratings(match, part.options, part.is_spare_sheet), part))
            else:
                alike[tuple(match.table.columns)].append((match, part))
        for tables in alike.values():
            part = tables[0][1]
            self._lookups.append(
                (Lookup([match for match, _ in tables], self._report, part.is_spare_sheet), part)
            )

    def _outputs(self) -> Iterator[tuple[Match, ReadOptions]]:
        """Each table of outputs, with the columns of its texts. It is open until the next is asked for."""
        found = self._found
        for part in found.outputs:
            with part.open(self._report) as table:
                yield self._with_texts(table, part.options)
        for table in text_files.tables_of(found.text_files, found.options, self._report):
            yield self._with_texts(table, ReadOptions(repeats=found.options.repeats))

    def _with_texts(self, table: Table, options: ReadOptions) -> tuple[Match, ReadOptions]:
        # The models in a table's slots must be known before its rows are split, and texts are joined after that.
        keys = []
        if self._lookups:
            unsplit = match_table(table, options)
            keys = [pair for pair in self._lookups if slots.is_key_to(unsplit, pair[0].match)]
            table = self._joined(unsplit, keys, options).table
        others = [pair for pair in self._lookups if pair not in keys]
        match = self._joined(by_output(table, options), others, options)
        return by_score(match, options, self._criteria), options

    def _joined(
        self, match: Match, lookups: list[tuple[Lookup, SurveyedTable]], options: ReadOptions
    ) -> Match:
        for lookup, part in lookups:
            try:
                joined = lookup.added_to(match, options)
            except StudyError as error:
                if not part.is_spare_sheet:
                    raise
                self._report.warn(Message(error))
                continue
            if joined:
                match = match_table(joined, options)
        return match

    def _scores(self, ratings: Ratings, part: SurveyedTable) -> Iterator[Row]:
        match = ratings.match
        if ratings.was_joined:
            ratings.settle()
            output_of = ratings.output_of
        elif self._found.has_other_outputs and ratings.names_outputs and not part.is_spare_sheet:
            output_of = ratings.known_output
        else:
            self._unlinked(match, part)
            return
        if not part.options.scores and "score" in match.ours:
            match.unwanted.append(match.ours.pop("score"))
        yield from self._scored(match, part, output_of)

    def _scored(
        self, match: Match, part: SurveyedTable, output_of: Callable[[int, str, Cells], Row]
    ) -> Iterator[Row]:
        for _, row in table_rows(match, part.options, self._criteria, self._report, output_of):
            if row.score is not None or row.judged:
                yield row

    def _unlinked(self, match: Match, part: SurveyedTable) -> None:
        name = match.table.name
        if part.is_spare_sheet:
            self._report.note(f"Left out: {name}, which has no outputs, and was not joined to them.")
            return
        fault = match.problems[0] if match.problems else match.lack or f"{name} has no outputs."
        joining = Message(
            " If it holds texts or ratings for other outputs, they need an id in common. ", NAME_THE_ID
        )
        raise StudyError(
            Message(fault, joining if self._found.outputs or self._found.has_other_outputs else "")
        )
