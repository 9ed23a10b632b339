"""What every method promises."""

import numpy as np
import pytest

from iwsd_core.decision.limits import Limits
from iwsd_core.methods.registry import METHODS, make_method
from iwsd_core.methods.setup import Score
from tests.methods.studies import Run, make_setup, table

pytestmark = pytest.mark.parametrize("name", METHODS)

FULL = table()
CATEGORY, ITEM, TASK, MODEL = FULL.T
SHAPES = {
    "capacity": (FULL, Limits({"m2": 1})),
    "absent cell": (FULL[(TASK != 0) | (MODEL != 2)], Limits()),
    "category lacks a task": (FULL[(CATEGORY != 1) | (TASK != 0)], Limits()),
    "tasks have their own items": (np.column_stack([CATEGORY, 2 * ITEM + TASK, TASK, MODEL]), Limits()),
    "one model": (table(models=1), Limits()),
    "one category": (table(categories=1), Limits()),
    "demand and a ruled-out pair": (FULL, Limits(demand={"t0": 2}, ruled_out=[("t1", "m2")])),
}


def answers(method):
    return (
        method.assignment(),
        method.means(),
        method.probabilities(),
        method.uncertainty(),
        method.verdict.bound,
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_the_assignment_is_always_complete_and_within_the_limits(name, shape):
    run = Run(name, make_setup(*SHAPES[shape]))
    for scores in (0, 5, 40):
        assignment, means, chances, uncertainty, bound = answers(run.work(scores).method)
        for problem, chosen in zip(run.setup.problems, assignment, strict=True):
            assert (chosen.ravel() == problem.vertices).all(axis=1).any()
        assert np.isfinite(means[run.pool.present]).all() and bound >= 0
        assert (uncertainty >= 0).all() and (chances >= 0).all()
        assert run.method.finished or chances.sum() == pytest.approx(1)


def test_rounds_keep_to_one_category_and_to_free_outputs(name):
    run = Run(name, make_setup(FULL))
    run.free[ITEM % 3 == 0] = False
    run.work(80)
    assert len(run.rounds) > 2
    for number, drawn in enumerate(run.rounds):
        outputs = list(drawn.outputs)
        assert drawn.number == number and 0 < drawn.probability <= 1
        assert len(set(outputs)) == len(outputs) > 0
        assert (CATEGORY[outputs] == drawn.category).all() and (ITEM[outputs] % 3 > 0).all()


def test_state_depends_on_the_events_alone(name):
    run = Run(name, make_setup(FULL, Limits({"m2": 1}), pilot=2), means=3)
    for scores in range(10, 100, 10):
        run.work(scores, evaluators=3)
        first = next(event for event in run.events if isinstance(event, Score))
        run.tell([first._replace(value=1 + scores / 25), first._replace(evaluator=scores)])
        answers(run.method)
    reopened = make_method(name, run.setup)
    reopened.observe(run.events)
    np.testing.assert_equal(answers(reopened), answers(run.method))
    assert reopened.draw(500, run.free) == run.method.draw(500, run.free) == run.method.draw(500, run.free)


def test_the_seed_decides_the_rounds(name):
    first, again, other = (Run(name, make_setup(FULL, seed=seed)).work(30).rounds for seed in (1, 1, 2))
    assert first == again != other


def test_a_clear_winner_is_found_and_the_study_ends(name):
    run = Run(name, make_setup(table(items=40), tolerance=0.1, pilot=3), means=[1.2, 2, 4.8])
    assert not run.method.finished
    method = run.work(400).method
    assert method.finished and method.assignment()[..., 2].all()


def test_nothing_is_drawn_when_nothing_is_free(name):
    assert make_method(name, make_setup(FULL)).draw(0, np.zeros(len(FULL), dtype=bool)) is None
