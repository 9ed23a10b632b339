"""What a column looks like. Each test of values takes the cells that are filled."""

import re
from collections.abc import Callable, Sequence
from statistics import median

from iwsd_core.formats.columns import MODEL_FAMILY, words
from iwsd_core.formats.matching.score_values import YES_OR_NO, as_score
from iwsd_core.formats.values import as_number, as_text

Values = Sequence[object]

_ENOUGH = 200  # values tell as much as all of them
# How prompts begin.
_ORDERS = "you|be|act|answer|respond|reply|please|always|never|write|speak|explain|as an?"
_SENTENCE = re.compile(
    rf"(\S+\s+){{2,}}\S*[^\W\d][.!?:]\s*|({_ORDERS})\s.*|.{{8,}}[。！？]\s*", re.IGNORECASE | re.DOTALL
)
_JUDGES_AND_METRICS = """judge llm auto automatic ai bleu rouge bert bertscore comet chrf meteor bleurt similarity
reward metric metrics geval ragas recall precision"""
_AUTOMATIC = frozenset(_JUDGES_AND_METRICS.split())


def automatic(name: str) -> bool:
    """Whether the name of a column, or of an evaluator, is that of a model or a metric."""
    return bool(_AUTOMATIC.intersection(words(name)) or MODEL_FAMILY.search(name))


def numbers(
    values: Values, parse: Callable[[object], float | None] = as_number, share: float = 0.9
) -> list[float]:
    """Empty unless this share of them are numbers."""
    found, others = [], 0
    for value in values[:_ENOUGH]:
        try:
            number = parse(value)
        except ValueError:
            others += 1
        else:
            if number is not None:
                found.append(number)
    return found if len(found) >= share * (len(found) + others) else []


def ratings(values: Values, share: float = 0.9) -> list[float]:
    """As `numbers`, with the other ways to write a score, and lists of them."""
    flat = [part for value in values[:_ENOUGH] for part in (value if isinstance(value, list) else [value])]
    return numbers(flat, lambda value: (score := as_score(value)) and score.value, share)


def on_scale(values: Values, scale: tuple[float, float]) -> bool:
    """Whether these are whole numbers that use the scale, as people's scores do."""
    found, (low, high) = ratings(values), scale
    fitting = all(number.is_integer() and low <= number <= high for number in found)
    return fitting and max(found, default=low) > low + (high - low) / 8


def yes_or_no(values: Values) -> bool:
    return any(numbers(values, lambda value: (score := as_score(value)) and float(score.scale == YES_OR_NO)))


def texts(values: Values) -> bool:
    return bool(values) and not ratings(values) and not all(isinstance(value, dict) for value in values)


def labels(values: Values) -> bool:
    """Short names or addresses, and no sentences."""
    sample = [as_text(value) for value in values[:_ENOUGH]]
    return all(len(text.split()) <= 4 and not _is_sentence(text) for text in sample) and all(
        len(text) <= 40 or text.isascii() for text in sample
    )


def sentences(values: Values) -> bool:
    sample = [as_text(value) for value in values[:_ENOUGH]]
    return paragraphs(values) or sum(map(_is_sentence, sample)) * 2 > len(sample)


def paragraphs(values: Values) -> bool:
    return bool(values) and median(len(as_text(value).split()) for value in values[:_ENOUGH]) >= 12


def _is_sentence(text: str) -> bool:
    return len(text) > 300 or bool(_SENTENCE.fullmatch(text))
