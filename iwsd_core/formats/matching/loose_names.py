"""Names that are no usual ones, but say what a column is: "generated_answer", "inputs.question"."""

import re

from iwsd_core.formats.columns import RATER_WORDS, REFERENCE_WORDS, fold, names_of, words
from iwsd_core.formats.matching.amounts import LATENCY_NAME

_WRITTEN = "answer|summary|translation|response|output|reply|completion|prediction|text|caption|code|solution"
_WRITER = (
    "generated|predicted|pred|model|llm|system|candidate|machine|ai|bot|chatbot|assistant|actual|rag|mt|gen"
)
_RIGHT = "|".join([*sorted(REFERENCE_WORDS), "ground_truth"])
GENERATED = re.compile(
    rf"({_WRITER})(_generated)?_({_WRITTEN})s?|preds?|predict(ed)?|generated|decoded|hyp|mt"
)
_PATTERNS = {
    "model": r"(model|llm|system|sys|chatbot)_(name|id|version|used|key)|(llm|ai|generator|generation|target)_model"
    r"|(provided|ls)_model_name|model_name_or_path|sys|chatbot|session_name|experiment(_name)?",
    "input": r"(user|customer|model|input|inputs|source|original|src)_"
    r"(query|question|prompt|message|text|sentence|document|"
    r"article|request|input)|(question|query|prompt|article|document)_text"
    r"|(conversation|chat|dialog(ue)?)_history|inputs|questions|prompts|problem|dialog(ue)?|doc|sentence|request|original",
    "output": rf"(response|answer|completion|reply|summary|outputs?|final)_({_WRITTEN}|content)|(output|response|"
    r"completion|generation|prediction)s|candidate|result|text",
    "reference": rf"({_RIGHT})_({_WRITTEN})s?|human_(answer|summary|translation)",
    "score": r"(human_)?(score|rating)_(\d+_(to_)?|out_of_)\d+",
    "latency": LATENCY_NAME.pattern,
    "evaluator": rf"({'|'.join(sorted(RATER_WORDS))}|participant|respondent)_(name|id|email)|grader|coder"
    r"|(rated|scored|reviewed|annotated|evaluated|graded|labell?ed)_by|your_name|judge(_name|_id)?",
    "time": r"(submitted|annotated|reviewed)_at|submit_time|(created|updated)_at|date(_?time)?",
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


def spaced(name: str) -> str:
    return "_".join(words(name))


def by_pattern(ours: str, name: str) -> bool:
    return ours in _PATTERNS and bool(re.fullmatch(_PATTERNS[ours], spaced(name)))


def by_last_part(ours: str, name: str) -> bool:
    """Whether a nested column's own key names it."""
    path, _, key = name.rpartition(".")
    if not path or not _may_be(ours, path):
        return False
    known = fold(key) in map(fold, names_of(ours))
    return known or by_pattern(ours, key) or (ours == "output" and bool(GENERATED.fullmatch(spaced(key))))


def by_holder(ours: str, name: str) -> bool:
    path, _, _ = name.partition(".")
    return path != name and fold(path) in _HOLDERS.get(ours, ())


def by_ending(ours: str, name: str) -> bool:
    """Such as "owl_response"."""
    return ours == "output" and bool(_ANY_MODEL.fullmatch(spaced(name))) and _may_be(ours, name)


def _may_be(ours: str, path: str) -> bool:
    said = set(words(path))
    if said & _OF_A_JUDGE or (ours != "reference" and said & REFERENCE_WORDS):
        return False
    return not (ours in ("input", "prompt") and said & _HOLDERS["output"])
