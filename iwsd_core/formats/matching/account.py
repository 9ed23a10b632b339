"""Says what became of each column, and points out those that look more useful than an extra."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import (
    MODEL_FAMILY,
    RATER_WORDS,
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    USUAL_NAMES,
    fold,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks, loose_names
from iwsd_core.formats.matching.checks import rival_outputs
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.values import as_text

_SUMMARIES = {
    "mean",
    "avg",
    "average",
    "median",
    "std",
    "total",
    "sum",
    "min",
    "max",
    "z",
    "zscore",
    "normalized",
}
_COUNTS = {
    "id",
    "index",
    "idx",
    "number",
    "no",
    "n",
    "num",
    "count",
    "tokens",
    "words",
    "length",
    "len",
    "time",
}
_COUNTS |= {"turn", "run", "round", "epoch", "seed", "sample", "step", "order", "position", "rank", "unnamed"}
_VOTES = {"winner", "preference", "preferred", "prefer", "vote", "votes", "choice", "better", "best", "win"}
_PEOPLE = RATER_WORDS | {"user", "username", "author", "email", "who", "person", "respondent", "participant"}
_MOST_FLAGS = 4


def account_for(match: Match, options: ReadOptions, criteria: Criteria, report: Report) -> None:
    table, name = match.table, match.table.name
    used = {ours: table.sources_of(index) for ours, index in match.ours.items() if ours in USUAL_NAMES}
    used["judge's name"] = _sources(match, [n for ours, n in match.ours.items() if ours == "judge_name"])
    used["judge"] = _sources(match, match.judges)
    report.matches[name] = {ours: ", ".join(theirs) for ours, theirs in used.items() if theirs}
    report.extras[name] = _sources(match, [index for index in match.extras if index not in table.holders])
    report.judges.update(map(fold, used["judge"]), (fold(table.columns[index]) for index in match.judges))
    for note in table.notes:
        report.note(Message(f"{name}: ", note))
    if match.unwanted:
        report.note(
            f"{name}: the scores in {listing(_sources(match, match.unwanted))} were left out, as asked."
        )
    nameless = [n + 1 for n, column in enumerate(table.columns) if not column and table.values(n)]
    if nameless:
        report.note(f"{name}: column {', '.join(map(str, nameless))} has no name, and was left out.")
    for warning in [*table.warnings, *match.warnings]:
        report.warn(warning)
    for is_warning, hint in hints(match, options, criteria):
        (report.warn if is_warning else report.note)(Message(f"{name}: ", hint))


def hints(match: Match, options: ReadOptions, criteria: Criteria) -> Iterator[tuple[bool, Message]]:
    """Each with whether it is a warning: someone's work may be going unused."""
    found = defaultdict(list)
    rivals = rival_outputs(match)
    for index in match.spare:
        if index not in match.table.holders and match.table.values(index):
            found["outputs" if index in rivals else _kind(match, index, criteria)].append(index)
    names = {kind: _sources(match, indexes) for kind, indexes in found.items()}
    if votes := names.get("votes"):
        yield (
            False,
            Message(f"the votes in {listing(votes)} were left out of the scores: a vote is no score."),
        )
    if judges := names.get("judges"):
        flags = _flags("judge", "", judges)
        yield False, Message(f"{listing(judges)} may hold a judge's scores. To use them, give ", flags, ".")
    if outputs := names.get("outputs"):
        flag = (
            _flags("wide", "", outputs) if "side" in match.ours else _flags("column", "output=", outputs[:1])
        )
        yield True, Message(f"{listing(outputs)} may hold outputs, but went unused. If so, give ", flag, ".")
    if _ids_part_a_text(match):
        start = f"{listing(_sources(match, [match.ours['item']]))} gives each output an id of its own, so outputs "
        yield (
            True,
            Message(
                start, "for one text are not compared. To pair them, give ", Option("column", "item="), "."
            ),
        )
    if not options.scores or options.criterion:
        return
    if shared := names.get("shared ratings"):
        yield (
            True,
            Message(
                f"the scores in {listing(shared)} were left out, as they do not say whose output they are for. "
                "In wide form, give each model a column 'MODEL score'."
            ),
        )
    if levels := names.get("levels"):
        start = f"{listing(levels)} may hold ratings in words. To use them, give criteria with such levels: "
        yield True, Message(start, Option("rubric", "FILE"), ".")
    if "ratings" in names:
        yield True, _unused_ratings(match, found["ratings"], criteria)
    if (raters := names.get("raters")) and not options.evaluator:
        flag = _flags("column", "evaluator=", raters[:1])
        yield True, Message(f"if {listing(raters[:1])} says who gave each score, give ", flag, ".")


def _ids_part_a_text(match: Match) -> bool:
    """Whether models have texts in common, but no id."""
    ours = match.ours
    text = ours.get("input", ours.get("prompt"))
    if (
        text is None
        or not {"model", "output"} <= ours.keys()
        or match.basis.get("item", 0) < Basis.USUAL_NAME
    ):
        return False

    def is_common(index: int) -> bool:
        pairs = {(as_text(cells[index]), as_text(cells[ours["model"]])) for cells in match.table.head}
        return any(value and count > 1 for value, count in Counter(value for value, _ in pairs).items())

    # One prompt for all the rows is an instruction, and no text.
    texts = set(map(as_text, match.table.values(text)))
    return len(texts) > 1 and not is_common(ours["item"]) and is_common(text)


def _kind(match: Match, index: int, criteria: Criteria) -> str:
    table = match.table
    name, values = table.columns[index], table.values(index)
    said, ratings = set(words(name)), looks.ratings(values, share=0.5)
    if "side" in match.ours and said & _VOTES:
        return "votes"
    named = bool(said & SCORE_WORDS) or any(map(criteria.knows, [criterion_in(name), *said]))
    if ratings and not said & (_COUNTS | _SUMMARIES) and not (name == "scores" and "simulated" in match.ours):
        whole = all(number.is_integer() for number in ratings)
        small_fractions = not whole and all(-1 <= number <= 1 for number in ratings)
        if looks.automatic(name) or (named and small_fractions):
            return "" if index in table.shared else "judges"
        if (
            named
            or said & (RATER_WORDS | {"human", "rate", "likert", "pass", "passed", "verdict"})
            or _by_values(match, index, criteria)
        ):
            return "shared ratings" if index in table.shared else "ratings"
        if small_fractions and match.varies(index):
            return "judges"
    if criteria.knows(criterion_in(name)) and looks.labels(values) and len(set(map(str, values))) < 10:
        return "levels"
    if "score" in match.ours and "evaluator" not in match.ours and (said & _PEOPLE or fold(name) == "name"):
        return "raters" if looks.labels(values) else ""
    if "side" in match.ours and index in table.shared and looks.texts(values):
        return "outputs" if MODEL_FAMILY.search(name) or loose_names.by_ending("output", name) else ""
    if "side" not in match.ours and "output" in match.ours and loose_names.hints_at_outputs(name):
        # Short values are no outputs beside long ones.
        alike = not looks.labels(values) or looks.labels(table.values(match.ours["output"]))
        return "outputs" if alike and looks.texts(values) else ""
    return ""


def _by_values(match: Match, index: int, criteria: Criteria) -> bool:
    """Whole numbers on the scale that differ between the models, under a name that says nothing."""
    return looks.on_scale(match.table.values(index), criteria.scale) and bool(match.varies(index))


def _unused_ratings(match: Match, indexes: list[int], criteria: Criteria) -> Message:
    names = _sources(match, indexes)
    used = _sources(match, [match.ours["score"]]) if "score" in match.ours else []
    if not used and len(names) == 1:
        remedy = Message("If they are people's, give ", _flags("column", "score=", names))
    elif any(criteria.knows(criterion_in(match.table.columns[index])) for index in indexes):
        remedy = Message("If they are people's, give ", _flags("column", f"{SCORE_FOR}=", [*used, *names]))
    else:
        remedy = Message(
            "If each column is one person's, give ",
            _flags("column", f"{SCORE_BY}=" if used else "score=", [*used, *names]),
            "; if each is for one criterion, ",
            _flags("column", f"{SCORE_FOR}=", names[:1]),
            " and so on",
        )
    found = [rating for index in indexes for rating in looks.ratings(match.table.values(index), share=0.5)]
    verdicts = all(looks.yes_or_no(match.table.values(index)) for index in indexes)
    if not verdicts and (min(found) < criteria.scale[0] or max(found) > criteria.scale[1]):
        remedy = Message(remedy, ", with their ", Option("scale", "LOW-HIGH"))
    start = f"{listing(names)} may hold ratings, but went unused. "
    return Message(start, remedy, ". If a program gave them, give ", _flags("judge", "", names[:1]), ".")


def _flags(option: str, start: str, columns: list[str]) -> Message:
    flags = Message.joined(" ", [Option(option, start + shlex.quote(name)) for name in columns[:_MOST_FLAGS]])
    return Message(flags, " and so on" * (len(columns) > _MOST_FLAGS))


def _sources(match: Match, indexes: list[int]) -> list[str]:
    return [name for index in indexes for name in match.table.sources_of(index)]
