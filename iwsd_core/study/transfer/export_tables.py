"""The tables that a study exports, as streams of rows."""

from collections.abc import Iterator, Mapping
from itertools import combinations, groupby
from typing import Any, NamedTuple

import pandas as pd

from iwsd_core.storage import Connection, export_queries
from iwsd_core.storage.export_queries import OutputTexts
from iwsd_core.study.study_file import read_settings

_OUTPUT: dict[str, type] = dict.fromkeys(OutputTexts._fields, str)


class ExportTable(NamedTuple):
    columns: Mapping[str, type]
    rows: Iterator[tuple[Any, ...]]

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(list(self.rows), columns=list(self.columns))
        # Even with no rows, so that `table[~table.shared]` picks rows and not columns.
        return table.astype({name: bool for name, kind in self.columns.items() if kind is bool})


def scores(db: Connection, *, pseudonyms: bool = False, history: bool = False) -> ExportTable:
    """The scores that count, in the order given. The history adds corrected and excluded ones.

    A shared score follows the one that it repeats, with a row for each twin.
    """
    settings = read_settings(db)
    sharing = settings.share_identical
    columns = _OUTPUT | {"evaluator": str, "score": float, "comment": str, "time": str, "round": int}
    columns |= {"probability": float, "criterion": str, "simulated": bool}
    columns |= ({"status": str} if history else {}) | ({"shared": bool} if sharing else {})
    rows = (
        (
            *texts,
            *details,
            settings.criterion,
            settings.simulated,
            *[status] * history,
            *[bool(shared)] * sharing,
        )
        for texts, (*details, status, shared) in export_queries.scores(db, sharing, pseudonyms, history)
    )
    return ExportTable(columns, rows)


def outputs(db: Connection) -> ExportTable:
    return ExportTable(_OUTPUT, export_queries.outputs(db))


def means(db: Connection) -> ExportTable:
    """One row a scored output. It is marked as shared if any of its scores is."""
    settings = read_settings(db)
    sharing = settings.share_identical
    columns = _OUTPUT | {"mean_score": float, "scores": int, "simulated": bool}
    rows = (
        (*texts, given.mean, given.scores, settings.simulated, *[bool(given.shared)] * sharing)
        for texts, given in export_queries.means(db, sharing)
    )
    return ExportTable(columns | ({"shared": bool} if sharing else {}), rows)


def pairs(db: Connection) -> ExportTable:
    """Preference pairs: two outputs of one item and task, of which people scored one higher."""
    settings = read_settings(db)
    columns: dict[str, type] = dict.fromkeys(
        ["prompt", "chosen", "rejected", "category", "item", "task"], str
    )
    columns |= {"chosen_model": str, "rejected_model": str, "chosen_score": float, "rejected_score": float}
    columns |= {"simulated": bool} | ({"shared": bool} if settings.share_identical else {})
    return ExportTable(columns, _pairs(db, settings.simulated, settings.share_identical))


class _Scored(NamedTuple):
    model: str
    output: str
    prompt: str
    by_person: dict[int, float]
    shared_by: set[int]  # those who read a twin instead


def _pairs(db: Connection, simulated: bool, sharing: bool) -> Iterator[tuple[Any, ...]]:
    rows = export_queries.scores_by_item(db, sharing)
    for place, alike in groupby(rows, key=lambda row: (row[0].category, row[0].item, row[0].task)):
        scored: dict[str, _Scored] = {}
        for texts, score in alike:
            source, prompt = texts.input, texts.prompt
            asked = prompt if source in prompt else "\n\n".join(filter(None, [prompt, source]))
            side = scored.setdefault(texts.model, _Scored(texts.model, texts.output, asked, {}, set()))
            side.by_person[score.person] = score.value
            if score.shared:
                side.shared_by.add(score.person)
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
