"""A form's responses: a row for each person, and a column for each output, which the column's name points to."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from iwsd_core.errors import StudyError, excerpt, listing
from iwsd_core.formats.columns import fold, longest_in, without, words
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.joining.keys import id_columns
from iwsd_core.formats.joining.ratings import unscored
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.lacks import NAME_THE_OUTPUT
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.matching.matcher import match_table
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.shapes.sides import MODEL_WORDS, WRITTEN
from iwsd_core.formats.shapes.stacking import Group, stacked
from iwsd_core.formats.tables.table import Cells
from iwsd_core.formats.values import as_text

_RESPONDENT = ("emailaddress", "email", "username", "name")  # as Google's and Microsoft's forms call them
_SCALE = re.compile(r"\b[01]\s*(-|–|to)\s*\d+\b|\b\d+\s*=|out of \d+")
_QUOTABLE = 10  # characters; a shorter text may be in a question by chance
_LONGEST_ID = 20  # words


class _FormQuestion(NamedTuple):
    output: Row
    rest: str  # the column's name, less the texts and names in it


def is_a_form(match: Match, is_spare: bool) -> bool:
    """Several ratings, and nothing in a row to say what they are for. A spare sheet may be one of means."""
    names = set(map(fold, match.table.columns))
    # Microsoft Forms numbers the responses in a column "ID".
    own = {"id"} if "completiontime" in names else set()
    ids = [*id_columns(match).values(), *(index for ours, index in match.ours.items() if ours == "item")]
    return (
        {fold(match.table.columns[index]) for index in ids} <= own
        and match.ours.keys().isdisjoint(["input", "prompt", "model", "output", "score"])
        and not match.judges
        and len(_rated(match)) > 1
        and (not is_spare or not names.isdisjoint(["timestamp", "completiontime"]))
    )


class Form:
    """The outputs are held in memory while their tables are read, and the questions are then matched to them."""

    def __init__(self, match: Match, options: ReadOptions, criteria: Criteria) -> None:
        self.match, self._options, self._criteria = match, options, criteria
        self._columns = _rated(match)
        self._longest = max(len(name) for name in match.table.columns)
        self._outputs: dict[tuple[str, ...], Row] = {}
        # Outputs by their ids, and by the texts that a question may quote.
        self._named: dict[str, defaultdict[str, set[tuple[str, ...]]]] = {
            kind: defaultdict(set) for kind in ("output", "input", "model", "task", "id")
        }
        self._questions: dict[int, _FormQuestion] = {}

    def noting(self, main: Match) -> Callable[[Cells, Row], None]:
        """What to call with each row of a table of outputs."""
        ids = list(id_columns(main).values())
        return lambda cells, row: self._note(row, [as_text(cells[index]) for index in ids])

    def as_shown(self) -> Match:
        """Before the outputs are read."""
        return self._stacked(dict.fromkeys(self._columns, ""))

    def settle(self, others: Iterable[Row]) -> Match | None:
        """With a row for each score. `others` are outputs from no table. None if no question names an output."""
        for row in others:
            self._note(row, [])
        table = self.match.table
        self._questions = {n: found for n in self._columns if (found := self._question(table.columns[n]))}
        if not self._questions:
            return None
        first, question = next(iter(self._questions.items()))
        table.notes.append(
            f"each question rates the output that it names. '{excerpt(table.columns[first])}' is for "
            f"{question.output.place}."
        )
        if unused := [n for n in self._columns if n not in self._questions and table.values(n)]:
            names = listing(excerpt(table.columns[n]) for n in unused)
            table.warnings.append(
                f"{table.name}: {names} named no output, and gave no scores. {NAME_THE_OUTPUT}"
            )
        match = self._stacked(self._with_criteria())
        if "score" in match.ours and (more := len(self._questions) - 1):  # their names may be whole texts
            match.table.origins[match.ours["score"]] = [excerpt(table.columns[first]), f"and {more} more"]
        return match

    def output_for(self, match: Match) -> Callable[[int, str, Cells], Row]:
        column = match.ours["item"]
        return lambda _, place, cells: self._questions[int(str(cells[column]))].output._replace(place=place)

    def _note(self, row: Row, ids: list[str]) -> None:
        if (key := row.output_key) in self._outputs:
            return
        self._outputs[key] = unscored(row) if row.has_texts else row
        for kind, text in [("output", row.output), ("input", row.input), ("input", row.prompt)]:
            if _QUOTABLE <= len(text) <= self._longest:
                self._named[kind][_plain(text)].add(key)
        self._named["model"][row.model].add(key)
        self._named["task"][row.task].add(key)
        for name in filter(None, [row.item, *ids]):
            self._named["id"]["".join(words(name))].add(key)

    def _question(self, column: str) -> _FormQuestion | None:
        """Texts and names go first, since they may hold numbers that look like ids."""
        rest, found = _plain(column), {}
        for kind in ("output", "input"):
            if text := max((it for it in self._named[kind] if it in rest), key=len, default=""):
                rest, found[kind] = rest.replace(text, " "), self._named[kind][text]
        quotes = bool(found)
        rest = rest if quotes else column
        for kind in ("model", "task"):
            names = self._named[kind] if kind == "model" or len(self._named[kind]) > 1 else {}
            if name := longest_in(rest, names):
                rest, found[kind] = without(rest, name) or "", names[name]
        if not quotes or len(set.intersection(*found.values())) > 1:
            if named := self._with_an_id_in(rest):
                found["id"] = named
            elif not quotes and "model" not in found:
                return None
        fitting = set.intersection(*found.values())
        keys = [key for key in self._outputs if key in fitting]
        if len(keys) > 1:
            one, other = (self._outputs[key].place for key in keys[:2])
            raise StudyError(
                f"{self.match.table.name}: '{excerpt(column)}' could be for {one} or for {other}. {NAME_THE_OUTPUT}"
            )
        return _FormQuestion(self._outputs[keys[0]], rest) if keys else None

    def _with_an_id_in(self, question: str) -> set[tuple[str, ...]]:
        """Beside an id such as "R7", a bare number only counts the questions."""
        said, ids = words(_SCALE.sub(" ", question)), self._named["id"]
        runs = {"".join(said[start : start + n]) for start in range(len(said)) for n in range(1, _LONGEST_ID)}
        found = runs & ids.keys()
        lettered = {name for name in found if not name.isdigit()}
        if found and not lettered:
            self.match.table.warnings.append(
                f"{self.match.table.name}: the numbers in its questions were taken for ids. Check that the form "
                "numbers the outputs as their table does."
            )
        # "12" is no id in "1.2".
        return {key for name in lettered or found & set(said) for key in ids[name]}

    def _with_criteria(self) -> dict[int, str]:
        """Several questions about one output must each name a criterion."""
        table = self.match.table
        several = len({it.output.output_key for it in self._questions.values()}) < len(self._questions)
        criteria: dict[int, str] = {}
        first: dict[tuple[str, ...], int] = {}
        for index, (output, rest) in self._questions.items():
            name = self._criterion(rest)
            criteria[index] = self._criteria.own(name) or (name if several else "")
            other = first.setdefault((*output.output_key, fold(name)), index)
            if other != index:
                both = listing(excerpt(table.columns[n]) for n in (other, index))
                raise StudyError(
                    f"{table.name}: {both} would both be for {output.place}. {NAME_THE_OUTPUT} Put a criterion in "
                    "brackets, as in 'R12 [Clarity]'."
                )
        return criteria

    def _criterion(self, question: str) -> str:
        """The row of a grid, unless that is a slot such as "Response A"; or else a criterion that it mentions."""
        row = criterion_in(question) if question.rstrip().endswith("]") else ""
        is_slot = len(row) < 3 or not (WRITTEN | MODEL_WORDS).isdisjoint(words(row))
        if self._criteria.knows(row) or not (is_slot or any(map(str.isdigit, row))):
            return row
        own = [name for name in self._criteria.own_names if without(question, name) is not None]
        return next(iter([*own, *filter(self._criteria.knows, words(question))]), "")

    def _stacked(self, criteria: dict[int, str]) -> Match:
        """The item of a score is the position of its question."""
        groups: list[Group] = [
            {"item": str(index), "score": index, **({"criterion": name} if name else {})}
            for index, name in criteria.items()
        ]
        table = stacked(self.match.table, groups, ("item", "score", "criterion"), ["score"])
        match = match_table(table, self._options)
        if "score" in match.ours and "evaluator" not in {*match.ours, *self._options.columns}:
            named = [n for name in _RESPONDENT for n in match.spare if fold(table.columns[n]) == name]
            if signed := [n for n in named if set(map(as_text, table.values(n))) - {"anonymous"}]:
                match.assign("evaluator", signed[0], Basis.LOOSE_NAME)
        return match


def _rated(match: Match) -> list[int]:
    return [index for index in match.spare if looks.ratings(match.table.values(index), share=0.5)]


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
