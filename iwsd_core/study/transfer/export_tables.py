"""A study's data as streams of rows."""

from collections.abc import Iterator, Mapping
from itertools import combinations, groupby
from typing import Any, NamedTuple

import pandas as pd
from sqlite_utils import Database

from iwsd_core.study.study_file import read_settings

_OUTPUT = dict.fromkeys(["category", "item", "task", "model", "input", "prompt", "output", "note"], str)
_SELECT_OUTPUT = "category, item, task, model, source.text, prompt.text, outputs.output, note"
_JOIN_TEXTS = "join texts source on source.id = input join texts prompt on prompt.id = outputs.prompt"
_TWINS = "identical one cross join identical twin on twin.first = one.first"
# The output whose score by `s.person` stands for `outputs.id`: itself, or else the twin that she scored last.
_READ = f"""coalesce(
    (select own.output from scores own where own.output = outputs.id and own.person = s.person),
    (select last.output from {_TWINS} cross join scores last on last.output = twin.output
     where one.output = outputs.id and last.person = s.person order by last.id desc limit 1))"""
_SHARED = "s.output != outputs.id"


class Table(NamedTuple):
    columns: Mapping[str, type]
    rows: Iterator[tuple[Any, ...]]

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(list(self.rows), columns=list(self.columns))
        # Even with no rows, so that `table[~table.shared]` picks rows and not columns.
        return table.astype({name: bool for name, kind in self.columns.items() if kind is bool})


def scores(db: Database, *, pseudonyms: bool = False, history: bool = False) -> Table:
    """The scores that count, in the order given. The history adds corrected and excluded ones.

    A shared score follows the one that it repeats, with a row for each twin.
    """
    settings = read_settings(db)
    sharing = settings.share_identical
    columns = _OUTPUT | {"evaluator": str, "score": float, "comment": str, "time": str, "round": int}
    columns |= {"probability": float, "criterion": str, "simulated": bool}
    columns |= ({"status": str} if history else {}) | ({"shared": bool} if sharing else {})
    served = "cross join outputs on outputs.id = s.output"
    if sharing:
        served = (
            "left join identical it on it.output = s.output left join identical too on too.first = it.first"
            f" cross join outputs on outputs.id = coalesce(too.output, s.output) and s.output = {_READ}"
        )
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, iif(:pseudonyms, 'evaluator-' || person, name), value, comment,"
        " strftime('%Y-%m-%dT%H:%M:%fZ', time, 'unixepoch'), round, probability,"
        " case when s.id != (select max(id) from scores where output = s.output and person = s.person)"
        f" then 'corrected' when excluded then 'excluded' else 'current' end as status, {_SHARED} as shared"
        f" from scores s {served} {_JOIN_TEXTS} cross join people on people.id = person"
        " where outputs.id >= 0 and (:history or status = 'current')"
        f" order by s.id {', shared, outputs.id' * sharing}",
        {"pseudonyms": pseudonyms, "history": history},
    )
    return Table(
        columns,
        (
            (*row, settings.criterion, settings.simulated, *[status] * history, *[bool(shared)] * sharing)
            for *row, status, shared in rows
        ),
    )


def outputs(db: Database) -> Table:
    rows = db.execute(
        f"select {_SELECT_OUTPUT} from outputs {_JOIN_TEXTS} where outputs.id >= 0 order by outputs.id"
    )
    return Table(_OUTPUT, rows)


def means(db: Database) -> Table:
    """One row a scored output. It is marked as shared if any of its scores is."""
    settings = read_settings(db)
    sharing = settings.share_identical
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, avg(value), count(*), max({_SHARED})"
        f" from outputs {_counted_scores(sharing)} {_JOIN_TEXTS}"
        " where outputs.id >= 0 group by outputs.id order by outputs.id"
    )
    columns = _OUTPUT | {"mean_score": float, "scores": int, "simulated": bool}
    return Table(
        columns | ({"shared": bool} if sharing else {}),
        ((*row, settings.simulated, *[bool(shared)] * sharing) for *row, shared in rows),
    )


def pairs(db: Database) -> Table:
    """Preference pairs: two outputs of one item and task, of which people scored one higher."""
    settings = read_settings(db)
    columns: dict[str, type] = dict.fromkeys(
        ["prompt", "chosen", "rejected", "category", "item", "task"], str
    )
    columns |= {"chosen_model": str, "rejected_model": str, "chosen_score": float, "rejected_score": float}
    columns |= {"simulated": bool} | ({"shared": bool} if settings.share_identical else {})
    return Table(columns, _pairs(db, settings.simulated, settings.share_identical))


class _Scored(NamedTuple):
    model: str
    output: str
    prompt: str
    by_person: dict[int, float]
    shared_by: set[int]  # those who read a twin instead


def _pairs(db: Database, simulated: bool, sharing: bool) -> Iterator[tuple[Any, ...]]:
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, person, value, {_SHARED} from outputs {_counted_scores(sharing)} {_JOIN_TEXTS}"
        " where outputs.id >= 0 order by category, item, task, model"
    )
    for place, alike in groupby(rows, key=lambda row: row[:3]):
        scored: dict[str, _Scored] = {}
        for *_, model, source, prompt, output, _note, person, value, shared in alike:
            asked = prompt if source in prompt else "\n\n".join(filter(None, [prompt, source]))
            scored.setdefault(model, _Scored(model, output, asked, {}, set())).by_person[person] = value
            if shared:
                scored[model].shared_by.add(person)
        for one, other in combinations(scored.values(), 2):
            # People who saw both decide, where there are any: then leniency cancels.
            both = one.by_person.keys() & other.by_person.keys()
            (low, rejected), (high, chosen) = sorted(
                ((_mean(side.by_person, both), side) for side in (one, other)), key=lambda pair: pair[0]
            )
            if high - low > 1e-9 and chosen.output != rejected.output:
                sharers = one.shared_by | other.shared_by
                yield (
                    *(chosen.prompt, chosen.output, rejected.output, *place),
                    *(chosen.model, rejected.model, high, low, simulated),
                    *[bool(sharers & both if both else sharers)] * sharing,
                )


def _mean(by_person: dict[int, float], only: set[int]) -> float:
    values = [by_person[person] for person in only or by_person]
    return sum(values) / len(values)


def cell_outputs(db: Database, category: str, task: str, model: str, most: int) -> list[dict[str, Any]]:
    """The outputs behind one cell's mean, those with a score first."""
    serving = _serving(read_settings(db).share_identical)
    return list(
        db.query(
            "select item, source.text as input, outputs.output, (select avg(value) from current_scores s"
            f" join people on people.id = person where {serving} and not excluded) as score"
            f" from outputs {_JOIN_TEXTS} where (category, task, model) = (?, ?, ?)"
            " order by score is null, score, outputs.id limit ?",
            [category, task, model, most],
        )
    )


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
