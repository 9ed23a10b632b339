"""Points out the columns that look more useful than an extra, with the options that would use them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from enum import Enum, auto

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import (
    MODEL_FAMILY,
    RATER_WORDS,
    SCORE_BY,
    SCORE_FOR,
    SCORE_WORDS,
    VOTE_WORDS,
    fold,
    words,
)
from iwsd_core.formats.criteria import Criteria, criterion_in
from iwsd_core.formats.matching import looks, loose_names
from iwsd_core.formats.matching.checks import rival_outputs
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.values import as_text
from iwsd_core.windows import quoted

_SUMMARIES = "mean avg average median std total sum min max z zscore normalized"
_COUNTS = """id index idx number no n num count tokens words length len time turn run round epoch seed sample step
order position rank unnamed"""
_NO_RATING_WORDS = frozenset(f"{_SUMMARIES} {_COUNTS}".split())
_RATING_WORDS = RATER_WORDS | {"human", "rate", "likert", "pass", "passed", "verdict"}
_PEOPLE = RATER_WORDS | {"user", "username", "author", "email", "who", "person", "respondent", "participant"}
_MOST_FLAGS = 4


class _Kind(Enum):
    OUTPUTS = auto()
    RATINGS = auto()
    SHARED_RATINGS = auto()  # in a row of several outputs, and for no one of them
    RATINGS_IN_WORDS = auto()
    RATERS = auto()
    JUDGES = auto()
    VOTES = auto()


_Unused = Mapping[_Kind | None, list[int]]


def point_out(match: Match, options: ReadOptions, criteria: Criteria, report: Report) -> None:
    """With a warning where someone's work may be going unused, and otherwise with a note."""
    table, rivals = match.table, rival_outputs(match)
    unused = defaultdict(list)
    for index in match.spare:
        if index not in table.holders and table.values(index):
            unused[_Kind.OUTPUTS if index in rivals else _kind(match, index, criteria)].append(index)
    for note in _notes(match, unused):
        report.note(Message(f"{table.name}: ", note))
    warnings = list(_about_outputs(match, unused))
    if options.scores and not options.criterion:
        warnings += _about_scores(match, unused, options, criteria)
    for warning in warnings:
        report.warn(Message(f"{table.name}: ", warning))


def _notes(match: Match, unused: _Unused) -> Iterator[str]:
    if votes := match.table.all_sources(unused[_Kind.VOTES]):
        yield f"the votes in {listing(votes)} were left out of the scores: a vote is no score."
    if judges := match.table.all_sources(unused[_Kind.JUDGES]):
        flags = _flags("judge", "", judges)
        yield Message(f"{listing(judges)} may hold a judge's scores. To use them, give ", flags, ".")
    if (
        "output" in match.ours
        and not match.chat
        and _holds_lists_as_text(match.table.values(match.ours["output"]))
    ):
        columns = listing(match.table.sources_of(match.ours["output"]))
        yield f"the outputs in {columns} are lists of texts, and were kept as written, brackets and all."


def _holds_lists_as_text(values: looks.Values) -> bool:
    lists = (structure(value) if isinstance(value, str) else None for value in values)
    return bool(values) and all(
        isinstance(it, list) and all(isinstance(part, str) for part in it) for it in lists
    )


def _about_outputs(match: Match, unused: _Unused) -> Iterator[str]:
    if outputs := match.table.all_sources(unused[_Kind.OUTPUTS]):
        flag = (
            _flags("wide", "", outputs) if "side" in match.ours else _flags("column", "output=", outputs[:1])
        )
        yield Message(f"{listing(outputs)} may hold outputs, but went unused. If so, give ", flag, ".")
    if _ids_part_a_text(match):
        yield Message(
            f"{listing(match.table.sources_of(match.ours['item']))} gives each output an id of its own, so "
            "outputs for one text are not compared. To pair them, give ",
            Option("column", "item="),
            ".",
        )


def _about_scores(match: Match, unused: _Unused, options: ReadOptions, criteria: Criteria) -> Iterator[str]:
    table = match.table
    if shared := table.all_sources(unused[_Kind.SHARED_RATINGS]):
        yield (
            f"the scores in {listing(shared)} were left out, as they do not say whose output they are for. "
            "In wide form, give each model a column 'MODEL score'."
        )
    if levels := table.all_sources(unused[_Kind.RATINGS_IN_WORDS]):
        start = f"{listing(levels)} may hold ratings in words. To use them, give criteria with such levels: "
        yield Message(start, Option("rubric", "FILE"), ".")
    if unused[_Kind.RATINGS]:
        yield _unused_ratings(match, unused[_Kind.RATINGS], criteria)
    if (raters := table.all_sources(unused[_Kind.RATERS])) and not options.evaluator:
        flag = _flags("column", "evaluator=", raters[:1])
        yield Message(f"if {listing(raters[:1])} says who gave each score, give ", flag, ".")


def _ids_part_a_text(match: Match) -> bool:
    """Whether models have texts in common, but no id."""
    ours = match.ours
    text = ours.get("input", ours.get("prompt"))
    if (
        text is None
        or not {"model", "output"} <= ours.keys()
        or match.basis.get("item", Basis.GIVEN) < Basis.USUAL_NAME
    ):
        return False

    def is_common(index: int) -> bool:
        pairs = {(as_text(cells[index]), as_text(cells[ours["model"]])) for cells in match.table.head}
        return any(value and count > 1 for value, count in Counter(value for value, _ in pairs).items())

    # One prompt for all the rows is an instruction, and no text.
    texts = set(map(as_text, match.table.values(text)))
    return len(texts) > 1 and not is_common(ours["item"]) and is_common(text)


def _kind(match: Match, index: int, criteria: Criteria) -> _Kind | None:
    name, values = match.table.columns[index], match.table.values(index)
    said = set(words(name))
    if "side" in match.ours and said & VOTE_WORDS:
        return _Kind.VOTES
    if kind := _kind_of_numbers(match, index, criteria):
        return kind
    if criteria.knows(criterion_in(name)) and looks.labels(values) and len(set(map(str, values))) < 10:
        return _Kind.RATINGS_IN_WORDS
    if "score" in match.ours and "evaluator" not in match.ours and (said & _PEOPLE or fold(name) == "name"):
        return _Kind.RATERS if looks.labels(values) else None
    return _Kind.OUTPUTS if _may_hold_outputs(match, index) else None


def _kind_of_numbers(match: Match, index: int, criteria: Criteria) -> _Kind | None:
    table = match.table
    name, values = table.columns[index], table.values(index)
    said, ratings = set(words(name)), looks.ratings(values, share=0.5)
    is_an_exports_count = name == "scores" and "simulated" in match.ours
    if not ratings or said & _NO_RATING_WORDS or is_an_exports_count:
        return None
    named = bool(said & SCORE_WORDS) or any(map(criteria.knows, [criterion_in(name), *said]))
    fractions = not all(map(float.is_integer, ratings)) and all(-1 <= number <= 1 for number in ratings)
    if index in table.shared and MODEL_FAMILY.search(name) and looks.on_scale(values, criteria.scale):
        # Beside outputs side by side, the name is as likely a model's as a judge's.
        return _Kind.SHARED_RATINGS
    if looks.automatic(name) or (named and fractions):
        return None if index in table.shared else _Kind.JUDGES
    # Under a name that says nothing, ratings are whole numbers on the scale that differ between the models.
    if named or said & _RATING_WORDS or (looks.on_scale(values, criteria.scale) and match.varies(index)):
        return _Kind.SHARED_RATINGS if index in table.shared else _Kind.RATINGS
    return _Kind.JUDGES if fractions and match.varies(index) else None


def _may_hold_outputs(match: Match, index: int) -> bool:
    table = match.table
    name, values = table.columns[index], table.values(index)
    if "output" not in match.ours:
        return False
    if "side" in match.ours and index in table.shared and loose_names.by_ending("output", name):
        return True  # even as bare numbers
    if not looks.texts(values):
        return False
    if "side" in match.ours:
        return index in table.shared and bool(MODEL_FAMILY.search(name))
    # Short values are no outputs beside long ones.
    return loose_names.hints_at_outputs(name) and (
        not looks.labels(values) or looks.labels(table.values(match.ours["output"]))
    )


def _unused_ratings(match: Match, indexes: list[int], criteria: Criteria) -> Message:
    names = match.table.all_sources(indexes)
    used = match.table.sources_of(match.ours["score"]) if "score" in match.ours else []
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
    flags = Message.joined(" ", [Option(option, start + quoted(name)) for name in columns[:_MOST_FLAGS]])
    return Message(flags, " and so on" * (len(columns) > _MOST_FLAGS))
