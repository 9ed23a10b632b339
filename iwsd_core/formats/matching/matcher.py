"""Matches a table's columns to ours by their names, passing over those whose values do not fit."""

from collections.abc import Callable, Sequence
from functools import partial

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import CHATS, EXTRA, ROLES, USUAL_NAMES, fold, given, is_name_of
from iwsd_core.formats.matching import checks, foreign_names, lacks, looks, loose_names
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import Table

_OF_AN_EXPORT = ("note", "simulated", "sample_of")
_CORE = ("category", "item", "task", "model", "input", "prompt", "output", "score", *_OF_AN_EXPORT)
_BESIDE_AN_OUTPUT = ("context", "reference", "cost", "latency", "error")
_ABOUT_A_SCORE = tuple(ours for ours in USUAL_NAMES if ours not in (*_CORE, *_BESIDE_AN_OUTPUT))
# Where several columns could be one of these, the first is taken and the others are extras.
_ANY_WILL_DO = (*_BESIDE_AN_OUTPUT, "score_source", "status")


def match_table(table: Table, options: ReadOptions) -> Match:
    return _Matcher(table, options).run()


def match_columns(name: str, columns: Sequence[str], options: ReadOptions) -> Match:
    """By the names alone."""
    return match_table(Table(name, "row", list(columns), iter(())), options)


class _Matcher:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.match = Match(table, spare=[index for index, column in enumerate(table.columns) if column])
        self.settled: set[str] = set()

    def run(self) -> Match:
        match, ours = self.match, self.match.ours
        self._take_given()
        self._take_usual(_CORE)
        self._take_named("input", ["context"], Basis.WEAK_NAME)
        if "output" not in self.settled and "input" in ours and self._folded(ours["input"]) in CHATS:
            match.assign("output", ours["input"], Basis.USUAL_NAME)
            self.settled.add("output")
            match.chat = True
        self._take_loose()
        self._take_foreign()
        self._take_by("score", loose_names.by_pattern)
        # A bare "id" may count rows, not texts, so the source text is the better guide where there is one.
        if "side" in ours or not {"input", "prompt"} & ours.keys():
            self._take_named("item", ["id"], Basis.WEAK_NAME)
        if not {"input", "prompt"} & ours.keys():
            self._take_by("input", loose_names.by_pattern, loose_names.by_last_part, loose_names.by_holder)
        self._take_usual(_BESIDE_AN_OUTPUT)
        for role in _BESIDE_AN_OUTPUT:
            self._take_by(role, loose_names.by_pattern, loose_names.by_last_part, loose_names.by_holder)
        checks.correct(match, self.settled)
        self._take_details()
        if "output" not in ours:
            match.lack = lacks.no_output(self.table, self._has_model())
        elif not self._has_model():
            match.lack = lacks.no_model(match)
        match.readable = not match.lack and "output" not in match.doubtful
        match.ours = {role: ours[role] for role in [*USUAL_NAMES, *ours] if role in ours}
        return match

    def _take_given(self) -> None:
        """By the table's shape, and then by the options."""
        match, roles = self.match, {fold(role): role for role in ROLES}
        for index, role in self.table.roles.items():
            self._settle(role, index)
        for name in self.options.columns:
            theirs = given(self.options, name)
            if fold(name) not in roles:
                match.problems.append(
                    Message(
                        Option("column", f"{name}={theirs[0] if theirs else ''}"),
                        " names no role. Write ",
                        Option("column", "ROLE=COLUMN"),
                        f", where ROLE is one of {listing(ROLES, 30)}.",
                    )
                )
                continue
            found = [self._find(column, Option("column", f"{name}={column}")) for column in theirs]
            self._take_chosen(
                roles[fold(name)], [index for index in dict.fromkeys(found) if index is not None]
            )
        if "side" not in match.ours:  # then the wide shape did not find them all
            for column in self.options.wide:
                self._find(column, Option("wide", column))
        self._take_judges()

    def _take_judges(self) -> None:
        match = self.match
        match.judges = self.table.find_all(self.options.judges)
        match.problems += filter(None, (lacks.no_judge(self.table, index) for index in match.judges))
        # Where a column says which rows a program scored, the judge's column may hold people's scores too.
        sources = self._spare(partial(is_name_of, "score_source"))
        sources += self._spare(partial(loose_names.by_pattern, "score_source"))
        if not (match.judges and self._fitting("score_source", sources, Basis.USUAL_NAME)):
            match.spare = [index for index in match.spare if index not in match.judges]

    def _take_chosen(self, role: str, found: list[int]) -> None:
        if role == EXTRA:
            for index in found:
                self._settle(role, index)
        elif role in USUAL_NAMES and role not in self.settled:
            self.settled.add(role)
            if len(found) > 1 and role != "score":  # several columns of scores are a shape
                theirs = listing(self.table.columns[index] for index in found)
                self.match.problems.append(
                    Message(
                        Option("column"), f" names {theirs} as the {role} of {self.table.name}. Keep one."
                    )
                )
            if found and not (role == "score" and found[0] in self.table.shared):
                self._settle(role, found[0])

    def _settle(self, role: str, index: int) -> None:
        if role != EXTRA:
            self.settled.add(role)
            self.match.assign(role, index, Basis.GIVEN)
        elif index in self.match.spare:
            self.match.spare.remove(index)

    def _take_usual(self, wanted: Sequence[str]) -> None:
        for ours in wanted:
            self._take_named(ours, [ours], Basis.OWN_NAME)
        guessed = [ours for ours in wanted if not (ours == "model" and self.options.model)]
        for ours in guessed:
            self._take_named(ours, USUAL_NAMES[ours][0].split(), Basis.USUAL_NAME)
        if "output" in wanted:
            generated = self._spare(loose_names.is_generated)
            self._take("output", generated if len(generated) == 1 else [], Basis.LOOSE_NAME)
        for ours in guessed:
            self._take_named(ours, USUAL_NAMES[ours][1].split(), Basis.WEAK_NAME)

    def _take_loose(self) -> None:
        """Only for a table that could not be read otherwise, so that no other changes its meaning."""
        if "output" in self.match.ours and self._has_model():
            return
        nested = loose_names.by_last_part
        if not self.options.model:
            self._take_by("model", loose_names.by_pattern, nested)
        self._take_by("output", nested, loose_names.by_holder, loose_names.by_pattern, loose_names.by_ending)
        self._take_text()
        self._take_by("input", nested, loose_names.by_holder, loose_names.by_pattern)
        for ours in ("category", "task", "prompt"):
            self._take_by(ours, nested)

    def _take_foreign(self) -> None:
        """Likewise, and only if one of these names is what the table lacks."""
        has = {"output": "output" in self.match.ours, "model": self._has_model()}
        if "side" in self.match.ours:
            has["input"] = not self.match.ours.keys().isdisjoint(["input", "prompt"])
        lacking = [ours for ours, is_there in has.items() if not is_there]
        found = foreign_names.among(self.table.columns[n] for n in self.match.spare) if lacking else {}
        if self.options.wide or not any(map(found.get, lacking)):
            return
        for ours, names in found.items():
            if ours == "model" and has["model"]:
                continue
            for name in names:
                named = [n for n in self.match.spare if self._folded(n) == fold(name)]
                # "Evaluation" and the like may as well hold a comment.
                fitting = [n for n in named if ours != "score" or looks.ratings(self.table.values(n), 0.5)]
                self._take(ours, fitting, Basis.LOOSE_NAME)

    def _take_text(self) -> None:
        """A table of answers may have only `text` beside its model and the question's id."""
        match, ours = self.match, self.match.ours
        if "output" in self.settled or not {"model", "item", "input"} <= ours.keys():
            return
        text, varies = ours["input"], match.varies(ours["input"])
        if (
            self._folded(text) == "text"
            and match.basis["input"] != Basis.GIVEN
            and (varies or (varies is None and "score" not in ours))
        ):
            match.release("input")
            self.settled = self.settled - {"input"} | {"output"}
            match.assign("output", text, Basis.LOOSE_NAME)

    def _take_details(self) -> None:
        match, ours = self.match, self.match.ours
        if len(match.judges) == 1:
            named = self._spare(lambda name: fold(name) in ("judge", "judgemodel", "judgename", "metric"))
            self._take("judge_name", named[:1], Basis.USUAL_NAME)
        if "score" in ours and not self.options.scores:
            match.unwanted.append(ours.pop("score"))
        if "score" in ours:
            self._take_usual(_ABOUT_A_SCORE)
            for role in ("evaluator", "time", "status", "score_source"):
                self._take_by(role, loose_names.by_change, loose_names.by_pattern)
            self._take(
                "criterion", [n for n in match.spare if checks.names_criteria(match, n)][:1], Basis.LOOSE_NAME
            )
        else:
            of_judges = ["criterion", "status"] if match.judges else []
            self._take_usual(of_judges)
            for role in set(_ABOUT_A_SCORE).difference(of_judges):
                match.release(role)
            if "simulated" in ours or match.unwanted:  # a history's old texts are no outputs
                self._take_named("status", ["status"], Basis.OWN_NAME)
        if not {"round", "probability"} <= ours.keys():  # on their own, these are not an export's
            match.release("round")
            match.release("probability")
        if match.basis.get("shared") != Basis.GIVEN and not {"round", "simulated"} & ours.keys():
            match.release("shared")  # nor is this, and taking it would drop scores

    def _take_named(self, ours: str, names: Sequence[str], basis: Basis) -> None:
        wanted = set(map(fold, names))
        self._take(ours, self._spare(lambda name: fold(name) in wanted), basis)

    def _take_by(self, ours: str, *tests: Callable[[str, str], bool]) -> None:
        """The one column that the first fruitful test finds."""
        if ours in self.settled:
            return
        for test in tests:
            found = self._fitting(ours, self._spare(partial(test, ours)), Basis.LOOSE_NAME)
            if len(found) == 1 or (found and ours in _ANY_WILL_DO):
                self._take(ours, found, Basis.LOOSE_NAME)
            if found:
                return

    def _take(self, ours: str, found: list[int], basis: Basis) -> None:
        found = [] if ours in self.settled else self._fitting(ours, found, basis)
        if not found:
            return
        if len(found) > 1 and ours not in _ANY_WILL_DO:
            self.match.doubtful.add(ours)
            self.match.problems.append(lacks.several(self.table, ours, found))
        self.settled.add(ours)
        self.match.assign(ours, found[0], basis)

    def _fitting(self, ours: str, found: list[int], basis: Basis) -> list[int]:
        return [index for index in found if checks.fits(self.match, ours, index, basis)]

    def _spare(self, test: Callable[[str], object]) -> list[int]:
        return [index for index in self.match.spare if test(self.table.columns[index])]

    def _folded(self, index: int) -> str:
        return fold(self.table.columns[index])

    def _find(self, theirs: str, option: Option) -> int | None:
        found = self.table.find(theirs)
        if len(found) == 1:
            return found[0]
        if not (found and self.table.shared):  # stacking has told repeated names apart
            self.match.problems.append(lacks.not_one(self.table, theirs, option, len(found)))
        return None

    def _has_model(self) -> bool:
        return "model" in self.match.ours or bool(self.options.model)
