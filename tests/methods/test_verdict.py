import numpy as np
import pytest

from iwsd_core.decision.assignment import Assignment
from iwsd_core.decision.limits import Limits
from iwsd_core.methods import verdict as verdict_module
from iwsd_core.methods.verdict import Verdict
from tests.methods.studies import Run, make_setup, table


@pytest.fixture(scope="module")
def run():
    return Run("uniform", make_setup(table(), Limits({"m2": 1}), weights=[0.6, 0.3, 0.1])).work(40)


def judge(run, confidence=0.95, assignment=None):
    return Verdict(run.method.model, run.setup.problems, run.setup.weights, confidence, assignment)


@pytest.mark.parametrize("part_cells", [6, 500])
def test_the_bound_is_a_quantile_of_the_regrets_found_by_brute_force(run, part_cells, monkeypatch):
    monkeypatch.setattr(verdict_module, "_PART_CELLS", part_cells)
    verdict, model = judge(run), run.method.model
    best = (model.hypotheses.reshape(-1, 3, 6) @ run.setup.problems[0].vertices.T).max(axis=2)
    regrets = (best - (model.hypotheses * verdict.assignment).sum(axis=(2, 3))) / 2
    assert (model.hypotheses * verdict.rivals).sum(axis=(2, 3)) == pytest.approx(best)
    assert verdict.regrets == pytest.approx(regrets)
    assert np.mean(regrets @ run.setup.weights <= verdict.bound + 1e-12) == pytest.approx(0.95, abs=0.01)
    assert judge(run).settled(verdict.bound) and not judge(run).settled(0.99 * verdict.bound)
    means = model.mean[verdict.assignment].reshape(3, 2).mean(axis=1)
    assert verdict.expected_score == pytest.approx(means @ run.setup.weights)


def test_more_confidence_or_a_worse_assignment_raises_the_bound(run):
    bounds = [judge(run, confidence).bound for confidence in (0.5, 0.95, 0.995, 0.9999)]
    assert (np.diff(bounds) > 0).all()
    worst = np.broadcast_to([True, False, False], (3, 2, 3))
    assert judge(run, assignment=worst).bound > 1 > bounds[1]


def test_without_scores_only_a_study_with_no_choice_is_settled():
    assert not judge(Run("uniform", make_setup(table()))).settled(4)
    assert judge(Run("uniform", make_setup(table(models=1)))).settled(0.1)


def test_a_short_run_of_fives_settles_nothing():
    run = Run("iwsd-live", make_setup(table(), tolerance=0.1))
    run.hidden[:] = 5
    assert run.work(200).method.finished and run.method.model.scores > 70


TASKS, MODELS = list("abcdefgh"), list("stuvwxyz")
PRICES = dict(zip(MODELS, [1, 1.5, 2, 3, 5, 8, 12, 20], strict=True))


@pytest.mark.parametrize(
    "limits",
    [
        Limits(dict.fromkeys(MODELS, 2), prices=PRICES, budget=30),
        Limits(groups=[(MODELS[4:], 3), (MODELS[2:6], 2)], ruled_out=[("a", "z")]),
        Limits(dict.fromkeys(MODELS, 2), demand={"a": 2, "b": 3}),
    ],
)
def test_quick_answers_to_hard_limits_are_feasible_and_nearly_best(limits, monkeypatch):
    problem = Assignment(TASKS, MODELS, np.ones((8, 8), dtype=bool), limits)
    costs = -(np.linspace(3, 4, 8) + np.random.default_rng(0).normal(0, 0.3, (300, 8, 8))).reshape(300, -1)
    exact = problem.solve(costs[:10])
    monkeypatch.setattr(problem, "_program", None)
    quick = problem.solve(costs, exact=False)
    tables = quick.reshape(-1, 8, 8)
    load = tables.sum(axis=1)
    assert (tables <= problem.allowed).all() and (tables.sum(axis=2) == problem.demand).all()
    assert (load <= problem.capacity).all() and (load @ problem.prices <= (limits.budget or 0)).all()
    assert all((load @ np.isin(MODELS, group) <= cap).all() for group, cap in limits.groups)
    assert -1e-9 < ((quick[:10] - exact) * costs[:10]).sum(axis=1).mean() / 8 < 0.003
