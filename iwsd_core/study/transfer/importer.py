"""Rows from files into a study, inside the caller's transaction."""

from array import array
from collections import Counter
from dataclasses import replace

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.reading import Reading
from iwsd_core.formats.row import Row
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import output_rows, person_rows, score_rows, study_row
from iwsd_core.storage.tables.output_rows import NewOutput
from iwsd_core.storage.tables.score_rows import NewScore
from iwsd_core.storage.tables.text_rows import text_keeper
from iwsd_core.study.catalogue import check_size
from iwsd_core.study.study_file import read_settings
from iwsd_core.study.twins import note_twins

UNNAMED = "imported"  # the evaluator of earlier scores that name none
_NO_SCORES = Option("no-scores")


class Importer:
    def __init__(self, db: Connection, reading: Reading) -> None:
        self.outputs = 0  # added
        self.scores = 0  # added
        self.known = 0  # rows whose output the study had before
        self.sourceless = 0  # outputs added with neither source text nor instruction
        self.shared = 0  # rows whose score was only passed on from a twin
        self._db, self._reading = db, reading
        self._settings = read_settings(db)
        self._keep = text_keeper(db)
        self._first_output = output_rows.next_id(db)
        self._last_old_score = score_rows.last_id(db)
        self._people = {person.name: person.id for person in person_rows.everyone(db)}
        self._unnamed: Counter[int] = Counter()
        self._simulated = self._settings.simulated if self._first_output or self._settings.simulated else None
        self._hashes = array("q")  # of the outputs added, to find twins by
        self._repeated: list[str] = []
        self._outdated: list[str] = []

    def run(self) -> None:
        categories, tasks, models, cells = set(), set(), set(), 0
        for row in self._reading:
            categories.add(row.category)
            tasks.add(row.task)
            models.add(row.model)
            if cells != (cells := len(categories) * len(tasks) * len(models)):
                check_size(len(categories), len(tasks), len(models))
            output = self._output(row)
            self.shared += row.shared
            if output is not None and row.score is not None and not row.shared:
                self._score(row, output, row.score)
        note_twins(self._db, self._first_output, self._hashes)
        self._finish()

    def _output(self, row: Row) -> int | None:
        """The output's number, or None if the row clashes with an earlier one."""
        number = self._first_output + self.outputs
        key = (row.category, row.item, row.task, row.model)
        source, prompt = self._keep(row.input), self._keep(row.prompt)
        fields = (*key, source, prompt, len(row.input), len(row.output), row.output, row.note, row.place)
        if output_rows.insert(self._db, NewOutput(number, *fields)):
            self.outputs += 1
            self._hashes.append(hash((row.category, row.item, row.task, row.output)))
            self.sourceless += not row.input and not row.prompt
            return number
        number, origin, text, earlier_source = output_rows.find(self._db, *key)
        if text != row.output or (row.input and source != earlier_source):
            self._reading.report.bad(
                row.place,
                f"item '{row.item}', task '{row.task}' and model '{row.model}' have a different "
                f"{'output' if text != row.output else 'input'} in {origin}. Remove one of the two rows, "
                "or give it its own item or model name",
            )
            return None
        self.known += number < self._first_output
        return number

    def _score(self, row: Row, output: int, score: float) -> None:
        scale = self._settings.scale
        if not scale.holds(score):
            fault = f"the score {score:g} is off the scale {scale.low:g}-{scale.high:g}. Correct it, "
            rescale = Message("give the file's scale (", Option("scale", "LOW-HIGH"), "), ")
            leave_out = Message("or leave earlier scores out (", _NO_SCORES, ")")
            self._reading.report.bad(
                row.place, Message(fault, "" if self._first_output else rescale, leave_out)
            )
            return
        if self._simulated is None:
            self._simulated = row.simulated
        if row.simulated != self._simulated:
            fault = f"{row.place}: simulated scores and people's scores cannot share a study. "
            raise StudyError(
                Message(fault, "Keep them in separate studies, or leave the scores out (", _NO_SCORES, ").")
            )
        if row.time is not None and score_rows.was_given_at(
            self._db, output, score, row.time, self._last_old_score
        ):
            return  # the study's own score, perhaps under a pseudonym
        person = self._person(row.evaluator or self._next_unnamed(output))
        earlier = score_rows.given_by(self._db, person, output)
        if earlier and earlier[0].id <= self._last_old_score:
            if score not in [given.value for given in earlier]:
                self._outdated.append(row.place)
        elif not earlier or earlier[-1].value != score:
            details = (row.comment, row.time, None, row.round, row.probability)
            score_rows.append(self._db, NewScore(output, person, score, *details))
            self.scores += not earlier
            if earlier:
                self._repeated.append(row.place)

    def _next_unnamed(self, output: int) -> str:
        self._unnamed[output] += 1
        return UNNAMED if self._unnamed[output] == 1 else f"{UNNAMED}-{self._unnamed[output]}"

    def _person(self, name: str) -> int:
        if name not in self._people:
            self._people[name] = person_rows.insert_absent(self._db, name)
        return self._people[name]

    def _finish(self) -> None:
        report = self._reading.report
        if self._repeated:
            report.warn(
                f"{len(self._repeated):,} row(s) score an output again for the same evaluator, first at "
                f"{self._repeated[0]}. The later score counts as a correction."
            )
        if self._outdated:
            report.warn(
                f"{len(self._outdated):,} score(s) differ from what the study holds for that evaluator, first "
                f"at {self._outdated[0]}. The study's were kept. If they are someone else's, name that "
                "person in an 'evaluator' column."
            )
        if self._first_output:
            ours = self._settings.criterion
            if self.scores and ours and report.criterion and report.criterion.casefold() != ours.casefold():
                report.warn(f"The added scores are for '{report.criterion}', but the study judges '{ours}'.")
        elif not self.outputs:
            raise StudyError("There are no outputs to score. Give a table with a row for each output.")
        else:
            criterion = self._settings.criterion or report.criterion or self._reading.options.criterion or ""
            settings = replace(self._settings, criterion=criterion, simulated=bool(self._simulated))
            study_row.set_settings(self._db, settings.to_json())
