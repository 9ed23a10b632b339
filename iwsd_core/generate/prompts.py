"""Fills the placeholders of a plan's prompts and templates from a text's columns."""

import re
from collections.abc import Mapping

from iwsd_core.formats.chat import SHOWN_APART
from iwsd_core.generate.calls import Text

PLACEHOLDER = re.compile(r"\{([^{}\n]+)\}")

Columns = Mapping[str, str]  # each name that a placeholder may have: the field of a Text, or "" for an extra


def values_of(text: Text, columns: Columns) -> dict[str, str]:
    return {
        name: getattr(text, ours) if ours else text.extras.get(name, "") for name, ours in columns.items()
    }


def fields_in(words: str, columns: Columns) -> set[str]:
    return {columns[name] for name in PLACEHOLDER.findall(words) if name in columns}


def instruction(prompt: str, text: Text, columns: Columns) -> str:
    """The prompt as evaluators see it, beside the text, the context and the reference."""
    marks = {name: SHOWN_APART[ours] for name, ours in columns.items() if ours in SHOWN_APART}
    return filled(prompt, values_of(text, columns) | marks)


def message(template: str | None, prompt: str, text: Text, columns: Columns) -> str:
    if template is None:
        template = "{prompt}" if "input" in fields_in(prompt, columns) else "{prompt}\n\n{input}"
    values = values_of(text, columns)
    return filled(template, values | {"prompt": filled(prompt, values)})


def filled(words: str, values: Mapping[str, str]) -> str:
    """In one pass, and other braces are left alone, so that neither a text nor JSON is taken for a placeholder."""
    return PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), words)
