"""Tables about the team's work, for spotting a careless evaluator or a bad rubric."""

import numpy as np
import pandas as pd
from sqlite_utils import Database

from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import people
from iwsd_core.study.team.agreement import Agreement, agreement

MOST_LISTED = 200
_SKIMMING = 100  # characters a second, about a thousand words a minute
_REFLEX = 0.7  # seconds
_ENOUGH_TIMED = 10
_TEXTS = "category, task, model, outputs.output, texts.text as input"


def members(ledger: Ledger) -> pd.DataFrame:
    with ledger.reading() as db:
        state, everyone = ledger.state(), people.select(db)
        step = state.settings.step
        leniency = {person.id: state.method.model.leniency(person.id) * step for person in everyone}
    with ledger.aside() as db:
        scores = _frame(
            db,
            "select person, s.output, value, seconds, expected, output_length, excluded from current_scores s"
            " join outputs on outputs.id = s.output join people on people.id = person",
        ).astype(float)
        skips = dict(
            db.execute("select person, count(*) from tickets where state = 'skipped' group by person")
        )
        links = dict(db.execute("select person, min(revoked) from links group by person"))
    counted = scores.value.where((scores.excluded == 0) & (scores.output >= 0))
    by_output = counted.groupby(scores.output)
    others = by_output.transform("count") - counted.notna()
    rest = (by_output.transform("sum") - counted.fillna(0)) / others.where(others > 0)
    scores["apart"] = (scores.value - rest).abs() / step
    scores["missed"] = (scores.value - scores.expected).abs() / step > 1 + 1e-9
    scores["hasty"] = scores.seconds < np.maximum(_REFLEX, scores.output_length / _SKIMMING)
    theirs = dict(list(scores.groupby("person")))
    rows = []
    for person in everyone:
        own = theirs.get(person.id, scores[:0])
        checks, missed, timed = own.expected.count(), int(own.missed.sum()), own.seconds.count()
        flags = {
            "fails checks": missed * 3 > checks,
            "rushes": timed >= _ENOUGH_TIMED and own.hasty.sum() * 2 > timed,
        }
        rows.append(
            {
                "evaluator": person.name,
                "scores": len(own),
                "seconds": own.seconds.median() if timed else np.nan,
                "skips": skips.get(person.id, 0),
                "leniency": leniency[person.id] if len(own) and not person.excluded else np.nan,
                "agreement": (own.apart.dropna() <= 1 + 1e-9).mean(),
                "checks": checks,
                "checks_missed": missed,
                "flags": ", ".join(flag for flag, raised in flags.items() if raised),
                "link": {0: "live", 1: "revoked"}.get(links.get(person.id, -1), "none"),
                "excluded": person.excluded,
                "categories": person.categories,
                "tasks": person.tasks,
                "quota": person.quota,
            }
        )
    return pd.DataFrame(rows, columns=None if rows else ["evaluator", "scores"])


_COUNTED = (
    "select s.* from current_scores s join people on people.id = person where not excluded and output >= 0"
)
_SHARED = (
    f"with counted as ({_COUNTED}), shared as"
    " (select output, max(value) - min(value) as spread from counted group by output having count(*) > 1)"
)


def team_agreement(ledger: Ledger) -> Agreement:
    with ledger.aside() as db:
        shared = _frame(db, f"{_SHARED} select output, value from counted join shared using (output)")
        evaluators = db.execute(f"select count(distinct person) from ({_COUNTED})").fetchone()[0]
        return agreement(shared.output.to_numpy(int), shared.value.to_numpy(float), evaluators)


def disagreements(ledger: Ledger) -> pd.DataFrame:
    """The outputs whose scores lie furthest apart, at least two points of 1-5."""
    least = 2 * ledger.settings().step - 1e-9
    with ledger.aside() as db:
        return _frame(
            db,
            f"{_SHARED} select group_concat(name || ': ' || printf('%g', value), ', ') as scores, {_TEXTS}"
            " from counted join shared using (output) join people on people.id = person"
            " join outputs on outputs.id = counted.output join texts on texts.id = input"
            f" where spread >= ? group by outputs.id order by spread desc limit {MOST_LISTED}",
            least,
        )


def comments(ledger: Ledger) -> pd.DataFrame:
    return _latest(ledger, "comment != ''")


def scores_of(ledger: Ledger, name: str) -> pd.DataFrame:
    return _latest(ledger, "name = ?", name).drop(columns="evaluator")


def _latest(ledger: Ledger, where: str, *parameters: object) -> pd.DataFrame:
    with ledger.aside() as db:
        return _frame(
            db,
            f"select name as evaluator, value as score, comment, {_TEXTS} from current_scores s"
            " join people on people.id = person join outputs on outputs.id = s.output"
            f" join texts on texts.id = input where {where} order by s.id desc limit {MOST_LISTED}",
            *parameters,
        )


def skipped(ledger: Ledger) -> pd.DataFrame:
    with ledger.aside() as db:
        return _frame(
            db,
            f"select count(*) as skips, group_concat(nullif(comment, ''), ' | ') as comment, {_TEXTS}"
            " from tickets join outputs on outputs.id = tickets.output"
            " join texts on texts.id = input where state = 'skipped'"
            f" group by outputs.id order by skips desc limit {MOST_LISTED}",
        )


def check_questions(ledger: Ledger) -> pd.DataFrame:
    with ledger.aside() as db:
        return _frame(
            db,
            "select outputs.id, expected, count(value) as answers, avg(value) as mean,"
            " task, outputs.output, text as input"
            " from outputs join texts on texts.id = input left join current_scores s on s.output = outputs.id"
            " where outputs.id < 0 and expected not null group by outputs.id order by outputs.id desc",
        ).set_index("id")


def _frame(db: Database, sql: str, *parameters: object) -> pd.DataFrame:
    rows = db.execute(sql, parameters)
    return pd.DataFrame(rows.fetchall(), columns=[column[0] for column in rows.description])
