"""The ways in which people write a score, its scale, and who or what gave it."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from iwsd_core.formats.columns import words
from iwsd_core.formats.values import as_number, as_text

_PEOPLE = frozenset({"human", "person", "manual", "annotation", "annotator", "expert", "crowd", "user"})
_PROGRAMS = frozenset(
    {"eval", "api", "auto", "automatic", "automated", "judge", "metric", "llm", "model", "ai"}
)
_PROGRAMS |= {"machine", "code", "gpt"}
# Stricter than a column's name, since "Claude" is a person too, and a worker's id may hold any letters.
_A_MODELS_NAME = re.compile(
    r"([\w-]+[/:])?(gpt|claude|gemini|gemma|llama|mistral|mixtral|qwen|deepseek)[-_ ]?"
    r"(\d[\w.:-]*|(opus|sonnet|haiku|pro|flash|large)\b[\w.:-]*)|chatgpt|gpt|llm([-_ ]?(as.a.)?judge)?|auto(matic)?",
    re.IGNORECASE,
)
_UNFINISHED = "draft inprogress unsubmitted notsubmitted skipped abandoned"
_TAKEN_BACK = "corrected excluded discarded cancelled canceled deleted withdrawn retracted superseded"
NOT_COUNTED = frozenset(f"{_UNFINISHED} {_TAKEN_BACK}".split())  # statuses, folded

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_OUT_OF = re.compile(rf"(?:\D+\()?{_NUMBER}\s*(?:/|out of|of)\s*(\d+)(?:\s*stars?|\s*[-–—:()]\D*)?")
# "5 - excellent" and "excellent (5)", but not "2-3 errors", "3 or 4" or "3rd".
_LEVEL = r"stars?|points?|(?:very )?(?:excellent|good|fair|average|poor|bad)"
_LABELLED = re.compile(rf"{_NUMBER}(?:\s*[-–—:.()=]\s*[^\d\s]|\s+(?:{_LEVEL})\Z)\D*|\D+\({_NUMBER}\)")
_STARS = re.compile("([★⭐]+)(☆*)")
_SCALE = re.compile(rf"{_NUMBER}\s*(?:to|-|–|\.\.)\s*{_NUMBER}")
_VERDICTS = dict.fromkeys(["yes", "y", "pass", "passed", "true", "correct", "👍"], 1.0)
_VERDICTS |= dict.fromkeys(["no", "n", "fail", "failed", "false", "incorrect", "👎"], 0.0)
_AGREEMENT = {"strongly disagree": 1, "disagree": 2, "neutral": 3, "agree": 4, "strongly agree": 5}
_AGREEMENT["neither agree nor disagree"] = 3
YES_OR_NO = (0.0, 1.0)


class WrittenScore(NamedTuple):
    value: float
    scale: tuple[float, float] | None = None  # where the words imply one
    out_of: float | None = None


def as_score(cell: object) -> WrittenScore | None:
    """None for an empty cell. A ValueError says what is wrong."""
    text = as_text(cell)
    if len(text) > 300:
        raise ValueError("is not a number")
    return _score(text)


@lru_cache(maxsize=1024)
def _score(written: str) -> WrittenScore | None:
    text = unicodedata.normalize("NFKC", written).strip().casefold()
    if text in _VERDICTS:
        return WrittenScore(_VERDICTS[text], YES_OR_NO)
    if text in _AGREEMENT:
        return WrittenScore(float(_AGREEMENT[text]), (1.0, 5.0))
    if found := _OUT_OF.fullmatch(text):
        return WrittenScore(_float(found[1]), out_of=float(found[2]))
    if found := _LABELLED.fullmatch(text):
        return WrittenScore(_float(found[1] or found[2]))
    if found := _STARS.fullmatch(text.replace("\ufe0f", "")):
        return WrittenScore(float(len(found[1])), out_of=float(len(found[0])) if found[2] else None)
    number = as_number(text)
    return None if number is None else WrittenScore(number)


def by_a_program(source: str) -> bool | None:
    """From a score's source, such as "ANNOTATION" or "llm_judge". None if that does not say."""
    said = set(words(source))
    if said & _PEOPLE:
        return False
    return True if said & _PROGRAMS else None


def is_a_model(evaluator: str) -> bool:
    return bool(_A_MODELS_NAME.fullmatch(evaluator.strip()))


def as_scale(cell: object) -> tuple[float, float] | None:
    """From "0 to 1" or "1-7"."""
    text = as_text(cell).strip()
    if not text:
        return None
    ends = _SCALE.fullmatch(text)
    if not ends or _float(ends[1]) >= _float(ends[2]):
        raise ValueError("is not a range such as '0 to 1'")
    return _float(ends[1]), _float(ends[2])


def _float(text: str) -> float:
    return float(text.replace(",", "."))
