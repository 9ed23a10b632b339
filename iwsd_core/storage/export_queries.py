"""Outputs joined to their texts and scores, as streams of rows. With `sharing`, a score serves each twin."""

from collections.abc import Iterator
from typing import NamedTuple

from iwsd_core.storage import Connection


class OutputTexts(NamedTuple):
    category: str
    item: str
    task: str
    model: str
    input: str
    prompt: str
    output: str
    note: str


class ScoreDetails(NamedTuple):
    evaluator: str
    score: float
    comment: str
    time: str | None  # ISO 8601
    round: int | None
    probability: float | None
    status: str  # current, corrected or excluded
    shared: int


class MeanScore(NamedTuple):
    mean: float
    scores: int
    shared: int  # whether any of them is


class CountedScore(NamedTuple):
    person: int
    value: float
    shared: int


class CellOutput(NamedTuple):
    item: str
    input: str
    output: str
    score: float | None  # the mean


_TEXTS = "category, item, task, model, source.text, prompt.text, outputs.output, note"
_WIDTH = len(OutputTexts._fields)
_JOIN_TEXTS = "join texts source on source.id = input join texts prompt on prompt.id = outputs.prompt"
_TWINS = "identical one cross join identical twin on twin.first = one.first"
# The output whose score by `s.person` stands for `outputs.id`: itself, or else the twin that she scored last.
_READ = f"""coalesce(
    (select own.output from scores own where own.output = outputs.id and own.person = s.person),
    (select last.output from {_TWINS} cross join scores last on last.output = twin.output
     where one.output = outputs.id and last.person = s.person order by last.id desc limit 1))"""
_SHARED = "s.output != outputs.id"


def outputs(db: Connection) -> Iterator[OutputTexts]:
    rows = db.execute(f"select {_TEXTS} from outputs {_JOIN_TEXTS} where outputs.id >= 0 order by outputs.id")
    return map(OutputTexts._make, rows)


def scores(
    db: Connection, sharing: bool, pseudonyms: bool, history: bool
) -> Iterator[tuple[OutputTexts, ScoreDetails]]:
    """In the order given. A shared score follows the one that it repeats."""
    served = "cross join outputs on outputs.id = s.output"
    if sharing:
        served = (
            "left join identical it on it.output = s.output left join identical too on too.first = it.first"
            f" cross join outputs on outputs.id = coalesce(too.output, s.output) and s.output = {_READ}"
        )
    rows = db.execute(
        f"select {_TEXTS}, iif(:pseudonyms, 'evaluator-' || person, name), value, comment,"
        " strftime('%Y-%m-%dT%H:%M:%fZ', time, 'unixepoch'), round, probability,"
        " case when s.id != (select max(id) from scores where output = s.output and person = s.person)"
        f" then 'corrected' when excluded then 'excluded' else 'current' end as status, {_SHARED} as shared"
        f" from scores s {served} {_JOIN_TEXTS} cross join people on people.id = person"
        " where outputs.id >= 0 and (:history or status = 'current')"
        f" order by s.id {', shared, outputs.id' * sharing}",
        {"pseudonyms": pseudonyms, "history": history},
    )
    return ((OutputTexts._make(row[:_WIDTH]), ScoreDetails._make(row[_WIDTH:])) for row in rows)


def means(db: Connection, sharing: bool) -> Iterator[tuple[OutputTexts, MeanScore]]:
    rows = db.execute(
        f"select {_TEXTS}, avg(value), count(*), max({_SHARED})"
        f" from outputs {_counted_scores(sharing)} {_JOIN_TEXTS}"
        " where outputs.id >= 0 group by outputs.id order by outputs.id"
    )
    return ((OutputTexts._make(row[:_WIDTH]), MeanScore._make(row[_WIDTH:])) for row in rows)


def scores_by_item(db: Connection, sharing: bool) -> Iterator[tuple[OutputTexts, CountedScore]]:
    """The scores that count, in order of category, item, task and model."""
    rows = db.execute(
        f"select {_TEXTS}, person, value, {_SHARED} from outputs {_counted_scores(sharing)} {_JOIN_TEXTS}"
        " where outputs.id >= 0 order by category, item, task, model"
    )
    return ((OutputTexts._make(row[:_WIDTH]), CountedScore._make(row[_WIDTH:])) for row in rows)


def cell_outputs(db: Connection, sharing: bool, cell: tuple[str, str, str], most: int) -> list[CellOutput]:
    """Of one category, task and model, those with a score first."""
    rows = db.execute(
        "select item, source.text, outputs.output, (select avg(value) from current_scores s"
        f" join people on people.id = person where {_serving(sharing)} and not excluded) as score"
        f" from outputs {_JOIN_TEXTS} where (category, task, model) = (?, ?, ?)"
        " order by score is null, score, outputs.id limit ?",
        [*cell, most],
    )
    return [CellOutput(*row) for row in rows]


def _counted_scores(sharing: bool) -> str:
    """Joins each of `outputs` to the scores `s` that count for it."""
    return (
        f"cross join current_scores s on {_serving(sharing)}"
        " cross join people on people.id = person and not excluded"
    )


def _serving(sharing: bool) -> str:
    """The condition that the score `s` stands for `outputs.id`."""
    if not sharing:
        return "s.output = outputs.id"
    alike = f"select outputs.id union select twin.output from {_TWINS} where one.output = outputs.id"
    return f"s.output in ({alike}) and s.output = {_READ}"
