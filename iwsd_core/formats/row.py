"""The one shape that every reader produces, and the options that steer reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

DEFAULT_CATEGORY = "all texts"
DEFAULT_TASK = "task"


class Row(NamedTuple):
    """One output, with one earlier score if the file carries one. Names are text, exactly as written."""

    place: str  # for messages, such as "outputs.csv, line 7"
    category: str
    item: str
    task: str
    model: str
    input: str
    prompt: str
    output: str
    note: str = ""  # how the reply ended, if badly: "empty", "refused" or "cut off"
    score: float | None = None  # a person's, on the file's own scale
    evaluator: str = ""
    comment: str = ""
    time: float | None = None  # seconds since 1970, UTC
    round: int | None = None
    probability: float | None = None
    simulated: bool = False
    shared: bool = False  # the score was given to an identical output, which has a row of its own


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a flag of the same name, and an argument of `Study.create` and `Study.add`."""

    columns: Mapping[str, str] = field(default_factory=dict)  # ours to theirs; "" leaves ours unmatched
    criterion: str | None = None  # keep the scores of this criterion only
    scores: bool = True  # False (--no-scores) leaves earlier scores out
    wide: Sequence[str] = ()  # the columns that each hold one model's outputs
    model: str | None = None  # the model of files that name none
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
