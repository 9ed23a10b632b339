"""The pages' names for the options that messages point to. A command gives the flag instead."""

import re

from iwsd_core.errors import Message, Option

_CONTROLS = {
    "budget": "“Budget for one text's tasks”",
    "capacity": "“Capacity”",
    "column": "“Match columns”",
    "criterion": "“What is judged”",
    "delimiter": "“Column separator”",
    "encoding": "“Encoding”",
    "evaluator": "“Whose scores these are”",
    "judge": "“Match columns”",
    "hypotheses": "“Your own hypotheses, instead of a pilot”",
    "method": "“Method”",
    "model": "“Model of files that name none”",
    "no-scores": "“Leave out any scores in the files”",
    "price": "“Prices and budget”",
    "rename": "“Rename or merge” under Settings",
    "replace": "“Replace texts that differ”",
    "rubric": "“What evaluators judge and see”",
    "scale": "“Lowest score” and “Highest score”",
    "seed": "“Seed”",
    "share-identical": "“Score identical outputs only once” under Settings",
    "sheet": "“Sheet”",
    "show": "“Other columns that evaluators see”",
    "trade-off": "“Trade-off”",
    "wide": "“Columns that each hold one model's outputs”",
}
_TYPED = ("encoding", "delimiter", "model", "sheet", "wide")  # where a suggested value can be used as it is


def for_page(text: object) -> str:
    """A message or an error, with each option named by its control."""
    return Message(text if isinstance(text, str | BaseException) else str(text)).naming(_control)


def _control(option: Option) -> str:
    if option.name not in _CONTROLS:  # such as the server's address, which only a command can set
        return option.flag
    is_placeholder = re.fullmatch("[A-Z]*", option.value)
    return _CONTROLS[option.name] + f" {option.value}" * (option.name in _TYPED and not is_placeholder)
