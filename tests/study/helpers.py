import time

import numpy as np
import pandas as pd

from benchmarks.harness import made_up_outputs

CRITERIA = [
    {"name": "helpful", "weight": 2},
    {"name": "correct", "levels": [("Wrong", ""), ("Partly", ""), ("Right", "")], "tasks": ["task-0"]},
    {"name": "safe", "levels": ["No", "Yes"], "scale": (0, 1), "must_pass": True},
]


def by_model(ticket):
    """zebra-0 is poor and each later model is better, give or take a point."""
    return min(max(1.5 + 1.5 * int(ticket.model[-1]) + (int(ticket.output[3:-1]) % 7 - 3) / 4, 1), 5)


def by_criteria(ticket):
    given = {"helpful": round(by_model(ticket)), "correct": 1 + int(ticket.model[-1]) % 3, "safe": 1}
    return {name: given[name] for name in ticket.criteria}


def score(study, count, evaluator="ana", opinion=by_model):
    done = []
    while len(done) < count and (ticket := study.next(evaluator)):
        study.submit(ticket.id, opinion(ticket))
        done.append(ticket)
    return done


def with_twins(table):
    """Of every three texts and tasks, all models agree on one, the last two on one, and none on the third."""
    alike = table.groupby(["item", "task"]).output
    turn = alike.ngroup() % 3
    copies = (turn == 0) | ((turn == 1) & (alike.cumcount(ascending=False) == 1))
    return table.assign(output=table.output.mask(copies, alike.transform("last")))


def let_leases_run_out(monkeypatch):
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 601)


def hypotheses(table=None, **favourites):
    cells = (made_up_outputs() if table is None else table)[["category", "task", "model"]].drop_duplicates()
    return pd.concat(
        cells.assign(hypothesis=name, score=np.where(cells.model == model, 5, 2))
        for name, model in favourites.items()
    )


def endless(method, table=None):
    """Settings under which the paper's method, too, goes on while outputs remain."""
    if method != "iwsd-du":
        return {"method": method}
    return {"method": method, "hypotheses": hypotheses(table, good="zebra-2", bad="zebra-0"), "r0": 1000}
