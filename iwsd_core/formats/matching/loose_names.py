"""Names that are no usual ones, but say what a column is: "generated_answer", "inputs.question"."""

import re
from collections.abc import Iterable
from functools import lru_cache

from iwsd_core.formats.columns import (
    ANSWER_WORDS,
    MODEL_FAMILY,
    OUTPUT_WORDS,
    RATER_WORDS,
    REFERENCE_WORDS,
    USUAL_NAMES,
    fold,
    is_name_of,
    spaced,
    words,
)
from iwsd_core.formats.matching.amounts import LATENCY_NAME

_WRITTEN = "answer|summary|translation|response|output|reply|completion|prediction|text|caption|code|solution"
_WRITER = (
    "generated|predicted|pred|model|llm|system|candidate|machine|ai|bot|chatbot|assistant|actual|rag|mt|gen"
)
_RIGHT = "|".join([*sorted(REFERENCE_WORDS), "ground_truth"])
_GENERATED = re.compile(
    rf"({_WRITER})(_generated)?_({_WRITTEN})(s|_text)?|preds?|predict(ed)?|generated|decoded|hyp|mt"
)
_PATTERNS = {
    "model": r"(model|llm|system|sys|chatbot)_(name|id|version|used|key)|(llm|ai|generator|generation|target)_model"
    r"|(provided|ls)_model_name|model_name_or_path|sys|chatbot|key|session_name|experiment(_name)?",
    "input": r"(user|customer|model|input|inputs|source|original|src)_"
    r"(query|question|prompt|message|text|sentences?|document|"
    r"article|request|input)|(question|query|prompt|article|document)_text"
    r"|(conversation|chat|dialog(ue)?)_history|inputs|questions|prompts|problem|dialog(ue)?|doc|sentence|request|original",
    "output": rf"(response|answer|completion|reply|summary|outputs?|final)_({_WRITTEN}|content|sentences)"
    r"|(output|response|completion|generation|prediction)s|candidate|result|text",
    "reference": rf"({_RIGHT})_({_WRITTEN})s?|human_(answer|summary|translation)",
    "score": r"(human_)?(score|rating)_(\d+_(to_)?|out_of_)\d+",
    "latency": LATENCY_NAME.pattern,
    "evaluator": rf"({'|'.join(sorted(RATER_WORDS))}|participant|respondent)_(name|id|email)|grader|coder"
    r"|(rated|scored|reviewed|annotated|evaluated|graded|labell?ed)_by|your_name|judge(_name|_id)?",
    "time": r"(submitted|annotated|reviewed|evaluated|completed|created)_(at|on)|date(_?time)?"
    r"|(submit|submission|annotation|rating|review|evaluation|completion)_(date|time|timestamp)",
    "score_source": r"(.+_)?(method|kind|type|source|origin|mode)",
    "status": r"state|(response|submission|answer|label)_status|(annotation|review|rating)_state",
}
# An object that holds one of ours, as "outputs" does in "outputs.answer".
_HOLDERS = {
    "input": {"input", "inputs"},
    "output": {"output", "outputs", "response", "result"},
    "reference": {"reference", "referenceoutputs", "expected", "expectedoutput"},
}
_ANY_MODEL = re.compile(r".+_(response|output|completion|generation|prediction|reply|answer|summary)")
_OF_A_JUDGE = {"judge", "eval", "evaluation", "evaluator", "grader", "embedding", "embeddings"}
_ABOUT_AN_OUTPUT = """raw parsed extracted clean cleaned normalized human user tool id type kind time date at status
format language lang length tokens explanation justification reason reasoning rationale comment comments feedback
note notes critique error prompt question context file path url metadata label category model version score rating
options choices evidence retrieved"""


def is_generated(name: str) -> bool:
    """Whether the name says that a model wrote the column, as "generated_answer" and "pred" do."""
    return bool(_GENERATED.fullmatch(spaced(name)))


def by_pattern(ours: str, name: str) -> bool:
    return ours in _PATTERNS and bool(re.fullmatch(_PATTERNS[ours], spaced(name)))


def by_change(ours: str, name: str) -> bool:
    """When a score was last changed says more than when it was made."""
    return ours == "time" and bool(re.fullmatch(r"(last_|date_)?(updated|modified)(_at|_on)?", spaced(name)))


def hints_at_outputs(name: str) -> bool:
    """Such as "gpt4", "rag_result" or "finetuned_output": too little to take the column, but enough to ask."""
    said = set(words(name))
    written = said & (OUTPUT_WORDS | ANSWER_WORDS | {"result", "generated"}) or MODEL_FAMILY.search(name)
    return bool(written) and said.isdisjoint(_ABOUT_AN_OUTPUT.split()) and _may_be("output", name)


def by_last_part(ours: str, name: str) -> bool:
    """Whether a nested column's own key names it."""
    path, _, key = name.rpartition(".")
    if not path or not _may_be(ours, path):
        return False
    known = is_name_of(ours, key)
    return known or by_pattern(ours, key) or (ours == "output" and is_generated(key))


def by_holder(ours: str, name: str) -> bool:
    path, _, _ = name.partition(".")
    return path != name and fold(path) in _HOLDERS.get(ours, ())


def by_ending(ours: str, name: str) -> bool:
    """Such as "owl_response"."""
    return ours == "output" and bool(_ANY_MODEL.fullmatch(spaced(name))) and _may_be(ours, name)


def usual_meanings(fields: Iterable[str]) -> dict[str, str]:
    """Which of a tool's fields are the context and the reference, by names that leave no doubt.

    A "target", say, may be the language to translate into.
    """
    return {ours: theirs for theirs in reversed(list(fields)) if (ours := _meaning(theirs))}


@lru_cache(maxsize=1024)
def _meaning(name: str) -> str:
    for ours in ("context", "reference"):
        if fold(name) in map(fold, [ours, *USUAL_NAMES[ours][0].split()]) or by_pattern(ours, name):
            return ours
    return "reference" if fold(name) in ("expected", "ideal", "gold") else ""


def _may_be(ours: str, path: str) -> bool:
    said = set(words(path))
    if said & _OF_A_JUDGE or (ours != "reference" and said & REFERENCE_WORDS):
        return False
    return not (ours in ("input", "prompt") and said & _HOLDERS["output"])
