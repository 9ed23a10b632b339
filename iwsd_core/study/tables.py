"""A study's data as streams of rows."""

from collections.abc import Iterator, Mapping
from itertools import combinations, groupby
from typing import Any, NamedTuple

import pandas as pd
from sqlite_utils import Database

from iwsd_core.study.ledger import read_settings

_OUTPUT = dict.fromkeys(["category", "item", "task", "model", "input", "prompt", "output", "note"], str)
_SELECT_OUTPUT = "category, item, task, model, source.text, prompt.text, outputs.output, note"
_JOIN_TEXTS = "join texts source on source.id = input join texts prompt on prompt.id = outputs.prompt"
_COUNTED = (
    "from current_scores s join people on people.id = person where s.output = outputs.id and not excluded"
)


class Table(NamedTuple):
    columns: Mapping[str, type]
    rows: Iterator[tuple[Any, ...]]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows), columns=list(self.columns))


def scores(db: Database, *, pseudonyms: bool = False, history: bool = False) -> Table:
    """The scores that count, in the order given. The history adds corrected and excluded ones."""
    settings = read_settings(db)
    columns = _OUTPUT | {"evaluator": str, "score": float, "comment": str, "time": str, "round": int}
    columns |= {"probability": float, "criterion": str, "simulated": bool} | (
        {"status": str} if history else {}
    )
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, iif(:pseudonyms, 'evaluator-' || person, name), value, comment,"
        " strftime('%Y-%m-%dT%H:%M:%fZ', time, 'unixepoch'), round, probability,"
        " case when s.id != (select max(id) from scores where output = s.output and person = s.person)"
        " then 'corrected' when excluded then 'excluded' else 'current' end as status"
        f" from scores s cross join outputs on outputs.id = s.output {_JOIN_TEXTS}"
        " join people on people.id = person"
        " where outputs.id >= 0 and (:history or status = 'current') order by s.id",
        {"pseudonyms": pseudonyms, "history": history},
    )
    return Table(
        columns, ((*row[:-1], settings.criterion, settings.simulated, *row[-1:] * history) for row in rows)
    )


def outputs(db: Database) -> Table:
    rows = db.execute(
        f"select {_SELECT_OUTPUT} from outputs {_JOIN_TEXTS} where outputs.id >= 0 order by outputs.id"
    )
    return Table(_OUTPUT, rows)


def means(db: Database) -> Table:
    """One row a scored output."""
    simulated = read_settings(db).simulated
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, (select avg(value) {_COUNTED}), (select count(*) {_COUNTED}) as given"
        f" from outputs {_JOIN_TEXTS} where outputs.id >= 0 and given order by outputs.id"
    )
    columns = _OUTPUT | {"mean_score": float, "scores": int, "simulated": bool}
    return Table(columns, ((*row, simulated) for row in rows))


def pairs(db: Database) -> Table:
    """Preference pairs: two outputs of one item and task, of which people scored one higher."""
    columns: dict[str, type] = dict.fromkeys(
        ["prompt", "chosen", "rejected", "category", "item", "task"], str
    )
    columns |= {"chosen_model": str, "rejected_model": str, "chosen_score": float, "rejected_score": float}
    return Table(columns | {"simulated": bool}, _pairs(db))


class _Scored(NamedTuple):
    model: str
    output: str
    prompt: str
    by_person: dict[int, float]


def _pairs(db: Database) -> Iterator[tuple[Any, ...]]:
    simulated = read_settings(db).simulated
    rows = db.execute(
        f"select {_SELECT_OUTPUT}, person, value from outputs {_JOIN_TEXTS}"
        " join current_scores s on s.output = outputs.id join people on people.id = person"
        " where outputs.id >= 0 and not excluded order by category, item, task, model"
    )
    for place, alike in groupby(rows, key=lambda row: row[:3]):
        scored: dict[str, _Scored] = {}
        for *_, model, source, prompt, output, _note, person, value in alike:
            asked = prompt if source in prompt else "\n\n".join(filter(None, [prompt, source]))
            scored.setdefault(model, _Scored(model, output, asked, {})).by_person[person] = value
        for one, other in combinations(scored.values(), 2):
            # People who saw both decide, where there are any: then leniency cancels.
            both = one.by_person.keys() & other.by_person.keys()
            (low, rejected), (high, chosen) = sorted(
                ((_mean(side.by_person, both), side) for side in (one, other)), key=lambda pair: pair[0]
            )
            if high - low > 1e-9 and chosen.output != rejected.output:
                yield (
                    chosen.prompt,
                    chosen.output,
                    rejected.output,
                    *place,
                    chosen.model,
                    rejected.model,
                    high,
                    low,
                    simulated,
                )


def _mean(by_person: dict[int, float], only: set[int]) -> float:
    values = [by_person[person] for person in only or by_person]
    return sum(values) / len(values)


def cell_outputs(db: Database, category: str, task: str, model: str, most: int) -> list[dict[str, Any]]:
    """The outputs behind one cell's mean, those with a score first."""
    return list(
        db.query(
            f"select item, source.text as input, outputs.output, (select avg(value) {_COUNTED}) as score"
            f" from outputs {_JOIN_TEXTS} where (category, task, model) = (?, ?, ?)"
            " order by score is null, score, outputs.id limit ?",
            [category, task, model, most],
        )
    )
