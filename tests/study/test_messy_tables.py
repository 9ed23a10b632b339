"""Failures, gaps, copies, twins, imported scores and skips, all at once and at random."""

import numpy as np
import pandas as pd
import pytest

from iwsd_core import Study
from iwsd_core.charts.board import board

METHODS = ["iwsd-live", "iwsd-live", "uniform", "iwsd-du"]


def messy_table(rng):
    shape = rng.integers(1, 3), rng.integers(3, 14), rng.integers(1, 3), rng.integers(2, 5)
    category, item, task, model = np.indices(shape).reshape(4, -1)

    def some():
        return rng.random(len(item)) < rng.choice([0, 0.1, 0.5])

    table = pd.DataFrame({"category": category, "item": item, "task": task, "model": model}).astype(str)
    table["input"] = "Text " + (item % rng.choice([4, 99])).astype(str).astype(object)
    table["output"] = np.where(some() | some(), "The same.", "Reply " + table.index.astype(str))
    table["error"] = np.where(some(), rng.choice(["too long", "503", "odd"], len(item)), "")
    table.loc[0, "error"] = ""
    table["output"] = table.output.where(table.error == "", "")
    table["score"] = np.where(some() & (table.error == ""), rng.integers(1, 6, len(item)), np.nan)
    table["auto"] = np.where(table.error == "", rng.random(len(item)), np.nan)
    return table.assign(evaluator="eve")[~some() | (table.index == 0)]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", [*range(20), 55])
def test_any_such_study_ends_and_reopens_as_it_stood(make_study, seed):
    rng = np.random.default_rng(seed)
    table, judges = messy_table(rng), ["auto"] * (seed % 3 == 0)
    settings = {"method": METHODS[seed % 4], "tolerance": rng.choice([0, 0.3]), "judges": judges}
    late = (table.model == "1") & (rng.random() < 0.5)
    study = make_study(table[~late], share_identical=bool(rng.integers(2)), **settings)
    answered = set()
    for step in range(4 * len(table) + 20):
        if step == 10 and late.any():
            study.add(table)
        who = ["ana", "ben"][:: rng.choice([1, -1])]
        for name in who:
            if ticket := study.next(name):
                assert ticket.output and ticket.id not in answered
                answered.add(ticket.id)
                study.skip(ticket.id) if rng.random() < 0.2 else study.submit(ticket.id, rng.integers(1, 6))
                break
        else:
            if step > 10:
                break
    status = study.status()
    assert status.state in ("done", "exhausted") and board(study.view.decision())
    assert not status.scores or study.results().estimate.between(1, 5 + 1e-9).all()
    with Study.open(study.path) as again:
        assert again.status() == status
