import pandas as pd
import pytest

from benchmarks.harness import made_up_outputs
from iwsd_core import Study, StudyError
from iwsd_core.charts.board import board
from tests.study.helpers import CRITERIA, by_criteria, score, with_twins

COLUMNS = ["category", "task", "model", "estimate", "low", "high", "scored", "chosen", "price", "latency"]


def at_odds(ticket):
    """zebra-2 is the most helpful and zebra-0 the most correct. Every fifth output is unsafe."""
    model, safe = int(ticket.model[-1]), int(int(ticket.output[3:-1]) % 5 > 0)
    given = {"helpful": 1 + 2 * model, "correct": 3 - model, "safe": safe, "price": 3}
    return {name: given[name] for name in ticket.criteria}


def test_a_row_a_cell_on_the_studys_scale_and_the_same_as_a_file(make_study, tmp_path):
    table = made_up_outputs().query("model != 'zebra-0' or task == 'task-0'").assign(latency=2.5)
    study = make_study(table, scale=(0, 100), prices={"zebra-2": 3})
    assert study.results().estimate.isna().all() and list(study.results()) == COLUMNS
    score(study, 100, opinion=lambda ticket: 10 + 40 * int(ticket.model[-1]))
    results = study.results()
    assert len(results) == 10 and (results.scored == 10).all() and (results.latency == 2.5).all()
    assert results.estimate.tolist() == pytest.approx(10 + 40 * results.model.str[-1].astype(int), abs=3)
    assert ((results.low < results.estimate) & (results.estimate < results.high)).all()
    assert results.chosen.tolist() == (results.price == 3).tolist() == (results.model == "zebra-2").tolist()
    assert results.estimate[results.chosen].mean() == pytest.approx(study.status().score)
    study.export(tmp_path / "results.csv", "results")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "results.csv"), results, check_dtype=False)


def test_each_criterion_is_estimated_on_its_own_scale_and_tasks(make_study):
    study = make_study(criteria=[*CRITERIA, {"name": "price", "weight": 0}])
    score(study, 120, opinion=at_odds)
    results = study.results()
    model = results.model.str[-1].astype(int)
    assert list(results) == [*COLUMNS, "helpful", "correct", "safe", "criterion_price"]
    assert results.helpful.tolist() == pytest.approx(1 + 2 * model, abs=0.25)
    assert results.correct.tolist() == pytest.approx(
        (3 - model).where(results.task == "task-0"), abs=0.2, nan_ok=True
    )
    assert results.safe.mean() == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("settings", [{}, {"share_identical": True}, {"method": "iwsd-du", "pilot": 1}])
def test_criteria_followed_poll_by_poll_end_as_if_read_afresh(make_study, settings):
    study = make_study(with_twins(made_up_outputs()), criteria=CRITERIA, **settings)
    score(study, 3, "careless", by_criteria)
    study.team.exclude("careless")
    for _ in range(3):
        first, *_ = score(study, 5, opinion=at_odds)
        study.results()
        study.submit(first.id, at_odds(first) | {"helpful": 2, "safe": 0})
    with Study.open(study.path) as afresh:
        pd.testing.assert_frame_equal(study.results(), afresh.results())
        assert board(study.view.decision()) == board(afresh.view.decision())


@pytest.mark.parametrize("method", ["iwsd-live", "uniform"])
def test_other_weights_give_what_configure_would_and_save_nothing(make_study, method):
    study = make_study(criteria=CRITERIA, method=method)
    first, *_ = score(study, 80, opinion=at_odds)
    study.submit(first.id, at_odds(first) | {"helpful": 3})
    before, criteria = (
        study.status(),
        [it | {"weight": 9} if it["name"] == "correct" else it for it in CRITERIA],
    )
    tried = study.what_if(criteria=criteria)
    assert study.status() == before and tried.assignment["kind-0"]["task-0"] == ["zebra-0"]
    assert study.what_if(criteria=[*CRITERIA, "new"]).score is None
    with pytest.raises(StudyError, match="No criterion applies"):
        study.what_if(criteria=CRITERIA[1:2])
    study.configure(criteria=criteria)
    now = study.status()
    assert (now.assignment, now.score, now.bound) == (tried.assignment, tried.score, tried.bound)


def test_leniency_is_told_apart_by_criterion(make_study):
    table = made_up_outputs(1, 20, 1).assign(tone=3, facts=3)
    study = make_study(
        pd.concat([table.assign(evaluator="ana", tone=5), table.assign(evaluator="ben")]),
        criteria=["tone", "facts"],
    )
    leniency = study.review.leniency_by_criterion()
    assert leniency.tone.to_dict() == pytest.approx({"ana": 1, "ben": -1}, abs=0.15)
    assert leniency.facts.abs().max() < 0.01
