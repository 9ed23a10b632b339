"""Tables of the team's work. Each is a DataFrame with the columns that its query names."""

import pandas as pd

from iwsd_core.storage import Connection

MOST_LISTED = 200
_TEXTS = "category, task, model, outputs.output, texts.text as input"
_COUNTED = (
    "select s.* from current_scores s join people on people.id = person where not excluded and output >= 0"
)
_SCORED_TWICE = (
    f"with counted as ({_COUNTED}), twice as"
    " (select output, max(value) - min(value) as spread from counted group by output having count(*) > 1)"
)


def current_scores(db: Connection) -> pd.DataFrame:
    return _frame(
        db,
        "select person, s.output, value, seconds, expected, output_length, excluded from current_scores s"
        " join outputs on outputs.id = s.output join people on people.id = person",
    )


def skips_by_person(db: Connection) -> dict[int, int]:
    return dict(db.execute("select person, count(*) from tickets where state = 'skipped' group by person"))


def count_evaluators(db: Connection) -> int:
    """Who have a score that counts."""
    return db.execute(f"select count(distinct person) from ({_COUNTED})").fetchone()[0]


def scored_twice(db: Connection) -> pd.DataFrame:
    return _frame(db, f"{_SCORED_TWICE} select output, value from counted join twice using (output)")


def disagreements(db: Connection, least_spread: float) -> pd.DataFrame:
    return _frame(
        db,
        f"{_SCORED_TWICE} select group_concat(name || ': ' || printf('%g', value), ', ') as scores, {_TEXTS}"
        " from counted join twice using (output) join people on people.id = person"
        " join outputs on outputs.id = counted.output join texts on texts.id = input"
        f" where spread >= ? group by outputs.id order by spread desc limit {MOST_LISTED}",
        least_spread,
    )


def comments(db: Connection) -> pd.DataFrame:
    return _latest(db, "comment != ''")


def scores_of(db: Connection, name: str) -> pd.DataFrame:
    return _latest(db, "name = ?", name).drop(columns="evaluator")


def skipped(db: Connection) -> pd.DataFrame:
    return _frame(
        db,
        f"select count(*) as skips, group_concat(nullif(comment, ''), ' | ') as comment, {_TEXTS}"
        " from tickets join outputs on outputs.id = tickets.output"
        " join texts on texts.id = input where state = 'skipped'"
        f" group by outputs.id order by skips desc limit {MOST_LISTED}",
    )


def check_questions(db: Connection) -> pd.DataFrame:
    return _frame(
        db,
        "select outputs.id, expected, count(value) as answers, avg(value) as mean,"
        " task, outputs.output, text as input"
        " from outputs join texts on texts.id = input left join current_scores s on s.output = outputs.id"
        " where outputs.id < 0 and expected not null group by outputs.id order by outputs.id desc",
    ).set_index("id")


def _latest(db: Connection, where: str, *parameters: object) -> pd.DataFrame:
    return _frame(
        db,
        f"select name as evaluator, value as score, comment, {_TEXTS} from current_scores s"
        " join people on people.id = person join outputs on outputs.id = s.output"
        f" join texts on texts.id = input where {where} order by s.id desc limit {MOST_LISTED}",
        *parameters,
    )


def _frame(db: Connection, sql: str, *parameters: object) -> pd.DataFrame:
    rows = db.execute(sql, parameters)
    return pd.DataFrame(rows.fetchall(), columns=[column[0] for column in rows.description])
