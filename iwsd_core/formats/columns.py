"""Our columns, the names that they go by in other people's tables, and the words in a name."""

import re
from collections.abc import Collection, Iterable
from functools import cache, lru_cache

from iwsd_core.errors import Message, Option
from iwsd_core.formats.row import ReadOptions

# Ours: the names that usually mean it, then those that do only if there is no better one.
USUAL_NAMES = {
    "category": ("domain topic text_type category_name", "genre subject subset dataset language lang"),
    "item": (
        "item_id question_id input_id text_id source_id doc_id document_id example_id",
        "sample_id prompt_id instance_id article_id",
    ),
    "task": ("task_name task_type", ""),
    "model": ("model_name llm generator", "model_id system_name system engine"),
    "input": (
        "question query source_text input_text user_input",
        "document article passage source src text messages conversation conversations",
    ),
    "prompt": ("instruction instructions task_prompt", "system_prompt"),
    "output": (
        "response completion generation prediction generated_text output_text reply model_output "
        "model_response model_answer llm_output llm_response actual_output",
        "answer summary translation hypothesis",
    ),
    "context": (
        "retrieved_contexts retrieval_context retrieved_context contexts context_text retrieved_passages "
        "retrieved_documents retrieved_docs retrieved_chunks",
        "passages documents source_documents chunks evidence",
    ),
    "reference": (
        "references ground_truth ground_truths expected_output expected_outputs reference_outputs",
        "expected ideal gold target ref refs",
    ),
    "cost": ("cost_usd total_cost total_cost_usd usd_cost cost_in_usd cost_eur api_cost call_cost", ""),
    "latency": ("", ""),  # found by a pattern, since the name holds the unit
    "score": ("rating human_score human_rating", "stars"),
    "evaluator": (
        "annotator rater reviewer labeler labeller",
        "annotator_id rater_id evaluator_id worker worker_id",
    ),
    "criterion": ("criteria dimension aspect", ""),
    "comment": ("comments feedback remark remarks", ""),
    "time": ("timestamp scored_at rated_at", ""),
    "scale": ("", ""),
    "score_source": (
        "annotator_kind annotator_type rater_type evaluator_type evaluator_kind feedback_source score_type",
        "source type",
    ),
    "note": ("", ""),
    "error": ("error_message error_msg exception", ""),
    "sample_of": ("", ""),
    "round": ("", ""),
    "probability": ("", ""),
    "simulated": ("", ""),
    "status": ("annotation_status rating_status review_status assignment_status", ""),
    "shared": ("", ""),
    "fair_sample": ("", ""),
}
# Each of these may be given for any number of columns.
SCORE_BY, SCORE_FOR, EXTRA = "score_by", "score_for", "extra"
WIDE, JUDGE = "wide", "judge"  # the roles that have options of their own
ROLES = (*USUAL_NAMES, SCORE_BY, SCORE_FOR, EXTRA)
OF_A_TEXT = ("category", "item", "task", "input", "prompt", "context", "reference")

CHATS = ("messages", "conversation", "conversations")
SCORE_WORDS = frozenset({"score", "scores", "rating", "ratings", "stars", "grade"})
OUTPUT_WORDS = frozenset(
    word + ending
    for word in ("output", "response", "completion", "generation", "prediction")
    for ending in ("", "s")
) | {"reply", "replies"}
# These name the right answer as often as a model's.
ANSWER_WORDS = frozenset({"answer", "answers", "summary", "summaries", "translation", "translations"})
REFERENCE_WORDS = frozenset(
    {"reference", "references", "ref", "gold", "golden", "expected", "ideal", "truth", "true", "correct"}
) | {"target", "gt", "groundtruth"}
RATER_WORDS = frozenset(
    {"rater", "annotator", "reviewer", "evaluator", "labeler", "labeller", "worker", "coder", "grader"}
)
VOTE_WORDS = frozenset(
    {"winner", "preference", "preferred", "prefer", "vote", "votes", "choice", "better", "best", "win"}
) | {"winning", "selected"}
MODEL_FAMILY = re.compile(
    r"(?<![a-z])(chat)?(gpt|claude|gemini|gemma|llama|mistral|mixtral|qwen|deepseek|grok|phi|falcon|vicuna|"
    r"alpaca|bard|palm|cohere|sonnet|opus|haiku|davinci|openai|anthropic|bart|pegasus|t5|olmo|o[134])(?![a-z])",
    re.IGNORECASE,
)
MODEL_OPTION = Message(Option("model", "NAME"), " (", Option("model", "{file}"), " takes each file's name)")

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_BETWEEN_WORDS = " _-.:/|\t\r\n"


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A name less its case, spaces and punctuation: "Model Name" and "model_name" are one."""
    return "".join(filter(str.isalnum, name.casefold())) or name.strip()


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """In lower case: "totalCost (USD)" gives total, cost and usd."""
    return tuple(word.casefold() for word in _WORD.findall(name))


def spaced(name: str) -> str:
    """The form that patterns of names are written for: "totalCost (USD)" gives total_cost_usd."""
    return "_".join(words(name))


def trimmed(name: str, unwanted: Collection[str]) -> str:
    """The name as it is spelled, less these words at either end."""
    kept = [word for word in _WORD.finditer(name) if word[0].casefold() not in unwanted]
    return _closed(name[kept[0].start() : kept[-1].end()]) if kept else ""


def without(name: str, part: str) -> str | None:
    """The rest of a name that has `part` among its words, or None: "owl_score" without "Owl" is "score"."""
    found, wanted = list(_WORD.finditer(name)), fold(part)
    for start, first in enumerate(found):
        run = ""
        for last in found[start:]:
            run += last[0].casefold()
            if run == wanted:
                before, after = name[: first.start()].rstrip("([ "), name[last.end() :].lstrip(")] ")
                return "_".join(filter(None, (side.strip(_BETWEEN_WORDS) for side in (before, after))))
            if not wanted.startswith(run):
                break
    return None


def longest_in(name: str, parts: Iterable[str]) -> str:
    """The longest of `parts` that the name has among its words. Empty if it has none."""
    return max((part for part in parts if without(name, part) is not None), key=len, default="")


def _closed(name: str) -> str:
    return name + ")" * (name.count("(") - name.count(")"))


def names_of(ours: str) -> list[str]:
    return " ".join([ours, *USUAL_NAMES[ours]]).split()


def is_name_of(ours: str, name: str) -> bool:
    return fold(name) in _folded_names(ours)


@cache
def _folded_names(ours: str) -> frozenset[str]:
    return frozenset(map(fold, names_of(ours)))


@lru_cache(maxsize=4096)
def may_be_ours(name: str) -> bool:
    is_usual = any(is_name_of(ours, name) for ours in USUAL_NAMES)
    return is_usual or not (OUTPUT_WORDS | ANSWER_WORDS).isdisjoint(words(name))


def given(options: ReadOptions, ours: str) -> list[str]:
    """The columns that the user named for one of ours."""
    named = [theirs for role, theirs in options.columns.items() if fold(role) == fold(ours)]
    return [name for theirs in named for name in ([theirs] if isinstance(theirs, str) else theirs) if name]


def all_given(options: ReadOptions) -> list[str]:
    return [name for ours in options.columns for name in given(options, ours)]


def known_names(options: ReadOptions) -> set[str]:
    """The folded names by which a header is told from a title."""
    usual = [name for ours in USUAL_NAMES for name in names_of(ours)]
    return {
        fold(name) for name in [*usual, *all_given(options), *options.wide, *options.judges, "id"] if name
    }
