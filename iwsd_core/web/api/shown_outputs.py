"""The outputs that Decision lists, laid out as evaluators saw them."""

from functools import lru_cache
from typing import Any

from iwsd_core.formats.reasoning import split_reasoning
from iwsd_core.study.settings import Settings
from iwsd_core.web.rendering import laid_out

# Every poll lists the same texts again, and more of them than the renderer remembers.
_laid_out = lru_cache(256)(laid_out)


def laid_out_row(row: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """From a row with a task, an input and an output. Plain text gets no HTML."""
    reasoning, answer = split_reasoning(row["output"])
    view = settings.views.get(row["task"], "auto")
    return row | {
        "reasoning": reasoning,
        "output": answer,
        "outputHtml": _laid_out(answer, view),
        "inputHtml": _laid_out(row["input"], "plain" if view == "plain" else "auto"),
    }
