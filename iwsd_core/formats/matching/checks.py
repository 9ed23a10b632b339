"""Holds a match by names against the first rows' values, and corrects it where they show it to be wrong."""

from collections.abc import Collection
from functools import partial

from iwsd_core.errors import Message, Option
from iwsd_core.formats.chat import split_chat
from iwsd_core.formats.columns import ANSWER_WORDS, MODEL_FAMILY, OF_A_TEXT, fold, is_name_of, names_of, words
from iwsd_core.formats.criteria import WELL_KNOWN
from iwsd_core.formats.matching import looks, loose_names
from iwsd_core.formats.matching.amounts import as_cost, as_seconds
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.matching.score_values import NOT_COUNTED, as_scale, by_a_program
from iwsd_core.formats.passages import passages_text, structure
from iwsd_core.formats.row import NOTES
from iwsd_core.formats.values import NO_VALUE, TRUTH, as_text, as_time

# A name of only these words may say when the output was made, or else the score.
_WHEN_MADE = {"created", "updated", "modified", "completed", "last", "at", "on", "date", "time", "datetime"}
_OF_ONE_OUTPUT = ("output", "score", "cost", "latency")


def fits(match: Match, ours: str, index: int, basis: Basis) -> bool:
    """Whether a column's values allow what its name suggests."""
    table = match.table
    values = table.values(index)
    if index in table.shared and ours in _OF_ONE_OUTPUT:
        return False
    is_generated = loose_names.is_generated(table.columns[index])
    if (
        index in table.holders
        and not is_generated
        and (basis == Basis.LOOSE_NAME or ours in ("context", "reference"))
    ):
        return False
    if not table.head:
        return True
    match ours:
        case "model" if fold(table.columns[index]) == "key":  # of a JSON object, with a list under each
            names = set(map(as_text, values))
            return len(names) * 2 <= len(values) and any(map(MODEL_FAMILY.search, names))
        case "model":
            return basis < Basis.WEAK_NAME or not looks.sentences(values)
        case "input" | "output" | "prompt" if basis == Basis.LOOSE_NAME:
            return is_generated or looks.texts(values)
        case "input":
            return not _says_where_from(match, index)
        case "context":
            return any(map(passages_text, values)) and (basis < Basis.WEAK_NAME or not looks.labels(values))
        case "reference":
            return any(map(passages_text, values)) and (
                basis < Basis.WEAK_NAME or _is_the_texts(match, index)
            )
        case "cost":
            return bool(looks.numbers(values, as_cost))
        case "latency":
            return bool(looks.numbers(values, partial(as_seconds, column=table.columns[index])))
        case "note":
            return not values or any(value in NOTES for value in values)
        case "shared":
            return all(as_text(value).strip().lower() in TRUTH.keys() | NO_VALUE for value in values)
        case "scale":
            return not values or bool(looks.numbers(values, lambda value: (as_scale(value) or [0])[0]))
        case "status" if basis == Basis.LOOSE_NAME:
            return any(fold(as_text(value)) in NOT_COUNTED for value in values)
        case "time" if basis == Basis.LOOSE_NAME:
            return _says_when_scored(match, index)
        case "score_source":
            return _says_who_scored(match, index)
    return bool(values) or basis != Basis.LOOSE_NAME


def correct(match: Match, settled: Collection[str]) -> None:
    if "output" in match.ours and not match.chat:
        _choose_the_output(match, "reference" not in settled)
    if "side" in match.ours and "input" not in match.ours:
        chats = [split_chat(structure(value)) for value in match.table.values(match.ours["output"])]
        match.chat = bool(chats) and all(parts and parts[0] for parts in chats)
    if "model" in match.ours and looks.paragraphs(match.table.values(match.ours["model"])):
        doubt = (
            f"{match.table.name}: '{match.table.columns[match.ours['model']]}' holds paragraphs, not names "
        )
        if match.basis["model"] == Basis.GIVEN:
            match.warnings.append(f"{doubt}of models.")
        else:
            remedy = Option("column", "model=COLUMN")
            match.problems.append(Message(doubt, "of models. Say which column names them with ", remedy, "."))


def rival_outputs(match: Match) -> list[int]:
    """The unused columns whose names say that a model wrote them."""
    usual = set(map(fold, names_of("output"))) - ANSWER_WORDS - {"hypothesis"}
    is_weak = match.basis.get("output") == Basis.WEAK_NAME
    return [
        index
        for index in match.spare
        if fold(name := match.table.columns[index]) in usual
        or loose_names.is_generated(name)
        or (is_weak and loose_names.by_ending("output", name) and words(name)[-1] not in ANSWER_WORDS)
        if index not in match.table.shared and looks.texts(match.table.values(index))
    ]


def names_criteria(match: Match, index: int) -> bool:
    """Whether it tells an output's scores apart by what they judge. Unread, they would correct each other."""
    values = match.table.values(index)
    are_known = all(
        isinstance(value, str) and len(value) < 40 and fold(value) in WELL_KNOWN for value in values
    )
    is_named = fold(match.table.columns[index]) in ("metric", "metricname", "measure", "attribute")
    return bool(values) and (is_named or are_known) and differs_within_an_output(match, index)


def _choose_the_output(match: Match, wants_reference: bool) -> None:
    """A right answer is the same for every model, and their outputs are not."""
    columns, output = match.table.columns, match.ours["output"]
    # An object of answers by model is no right answer, and would show evaluators who wrote what.
    answers = [n for n in match.spare if fold(columns[n]) in ANSWER_WORDS and n not in match.table.holders]
    generated = match.basis["output"] == Basis.LOOSE_NAME
    if generated and (own := [index for index in answers if match.varies(index)]):
        match.assign("output", own[0], Basis.WEAK_NAME)
        return
    if match.basis["output"] != Basis.GIVEN and (rivals := rival_outputs(match)):
        better = [index for index in rivals if match.varies(index)]
        if len(better) == 1 and match.varies(output) is False:
            match.assign("output", better[0], Basis.LOOSE_NAME)
            answers, generated = [output], True
            match.warnings.append(
                f"{match.table.name}: '{columns[output]}' is the same for every model, so "
                f"'{columns[better[0]]}' was taken as the output."
            )
    gold = [
        index for index in answers if generated or "side" in match.ours or fold(columns[index]) == "answer"
    ]
    if wants_reference and gold and match.table.values(gold[0]) and not match.varies(gold[0]):
        match.assign("reference", gold[0], Basis.WEAK_NAME)


def _is_the_texts(match: Match, index: int) -> bool:
    """Whether it goes with the text: it is no model's own, and no label that all texts share, as a language is."""
    values = match.table.values(index)
    sources = [match.table.values(n) for ours, n in match.ours.items() if ours in ("input", "prompt")]
    is_label = len(set(map(as_text, values))) == 1 and any(len(set(map(as_text, it))) > 1 for it in sources)
    return not is_label and not match.varies(index)


def _says_where_from(match: Match, index: int) -> bool:
    """Whether a column `source` names a site or a data set, while another column holds the texts."""
    table = match.table
    values = table.values(index)
    if fold(table.columns[index]) not in ("source", "src") or not looks.labels(values):
        return False
    if {as_text(value) for value in values} <= {"ANNOTATION", "EVAL", "API"}:  # as Langfuse has them
        return True
    names = {*map(fold, names_of("input")), *map(fold, names_of("prompt")), "context"}
    kinds = len(set(map(as_text, values)))
    return any(
        len(set(map(as_text, table.values(other)))) >= kinds and not looks.labels(table.values(other))
        for other, name in enumerate(table.columns)
        if other != index and (fold(name) in names or loose_names.by_pattern("input", name))
    )


def _says_when_scored(match: Match, index: int) -> bool:
    values = match.table.values(index)
    is_duration = looks.numbers(values) and not looks.numbers(values, as_time)
    said = set(words(match.table.columns[index]))
    return (
        bool(values)
        and not is_duration
        and (not said <= _WHEN_MADE or differs_within_an_output(match, index))
    )


def _says_who_scored(match: Match, index: int) -> bool:
    said = {as_text(value) for value in match.table.values(index)}
    kinds = set(map(by_a_program, said))
    name = fold(match.table.columns[index])
    if name not in ("source", "type"):
        if is_name_of("score_source", name):
            return bool(kinds - {None})
        if kinds != {True, False}:  # a name such as "method" may mean anything
            return False
    # These may say who wrote the text instead, but then they are the same in all of an output's rows.
    is_plain = "datatype" in map(fold, match.table.columns) or {"annotation", "judge"} & set(
        words(" ".join(said))
    )
    return bool(kinds) and None not in kinds and bool(is_plain or differs_within_an_output(match, index))


def differs_within_an_output(match: Match, index: int) -> bool:
    key = [match.ours[ours] for ours in (*OF_A_TEXT, "model", "output") if ours in match.ours]
    rows = {(*(as_text(cells[part]) for part in key), as_text(cells[index])) for cells in match.table.head}
    return "output" in match.ours and len(rows) > len({row[:-1] for row in rows})
