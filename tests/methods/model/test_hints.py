"""Hints help as far as people's scores bear them out, and no further."""

from dataclasses import replace

import numpy as np
import pytest

from iwsd_core.methods.model.evidence import Evidence
from iwsd_core.methods.model.score_model import ScoreModel
from iwsd_core.methods.registry import METHODS, make_method
from iwsd_core.methods.setup import Hint
from tests.methods.studies import hidden_scores, make_pool, make_setup, scores_of, table


def hinted(setup, *hints, name="iwsd-live"):
    return make_method(name, replace(setup, pool=replace(setup.pool, hints=hints)))


def fitted(pool, scores, *hints):
    model = ScoreModel(replace(pool, hints=hints), seed=0)
    model.observe(scores)
    return model


def test_with_no_score_the_assignment_is_the_judges_and_nothing_is_done():
    setup, rng = make_setup(table(items=200), tolerance=0.1), np.random.default_rng(0)
    pool = setup.pool
    judged = 1e6 * hidden_scores(pool, rng.uniform(2, 4, pool.shape))
    judged[rng.random(len(judged)) < 0.3] = np.nan
    means = np.nanmean(judged.reshape(3, 200, 2, 3), axis=1)
    method = hinted(setup, Hint(judged), Hint(-judged, "merit"))
    assert (method.assignment().argmax(axis=2) == means.argmax(axis=2)).all()
    assert not method.finished and method.verdict.bound > 1 and method.missing.any()


@pytest.mark.parametrize("name", METHODS)
def test_only_iwsd_live_takes_hints(name):
    setup = make_setup(table())
    method = hinted(setup, Hint(setup.pool.model * 1.0), name=name)
    assert (np.ptp(method.model.mean) > 0.1) == (name == "iwsd-live")


def test_hints_that_tell_no_models_apart_change_nothing():
    pool = make_pool(table())
    scores = scores_of(hidden_scores(pool, 3), range(40))
    blanks = [Hint(values) for values in (np.full(len(pool.cell), np.nan), 0.0 * pool.item, 0.1 * pool.item)]
    assert (fitted(pool, scores, *blanks).hypotheses == fitted(pool, scores).hypotheses).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_judge_that_knows_something_brings_the_means_nearer_even_if_reversed(sign):
    pool, errors = make_pool(table(4, 60, 2, 4)), []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        truth = rng.normal(3, 0.4, pool.shape)
        hidden = hidden_scores(pool, truth, seed=seed + 99)
        scores = scores_of(hidden, rng.permutation(len(hidden))[:160])
        judge = Hint(sign * hidden + rng.normal(0, 0.6, len(hidden)))
        errors.append([np.mean((fitted(pool, scores, *hints).mean - truth) ** 2) for hints in ([], [judge])])
    without, with_judge = np.mean(errors, axis=0)
    assert with_judge < 0.6 * without


def test_a_judges_favourite_falls_to_peoples_scores():
    pool = make_pool(table(1, 400, 1, 2))
    hidden = hidden_scores(pool, [3.2, 3])
    model = fitted(pool, scores_of(hidden, range(200)), Hint(hidden + 2.0 * pool.model))
    assert np.diff(model.mean).item() == pytest.approx(np.diff(hidden.reshape(-1, 2)).mean(), abs=0.03)


def test_a_judge_that_singles_out_one_cell_of_many_leaves_it_in_doubt():
    pool = make_pool(table(20, 5, 2, 5))
    model = fitted(pool, scores_of(hidden_scores(pool, 3), range(100, 160)), Hint(1.0 * (pool.cell == 0)))
    assert model.mean.flat[0] < 4.8 and model.spread.flat[0] > 0.5


def test_even_a_perfect_judge_leaves_the_doubt_of_a_small_pool():
    pool = make_pool(table(1, 100, 1, 2))
    hidden = hidden_scores(pool, 3)
    model = fitted(pool, scores_of(hidden), Hint(hidden))
    own, shared = model.estimate().errors_along(np.array([[[1.0, -1]]]))
    plain = np.diff(hidden.reshape(-1, 2)).std() / 10
    assert plain < np.sqrt(own + (shared**2).sum()).item() < 1.4 * plain
    assert plain < np.diff(model.hypotheses).std() < 1.6 * plain


def test_scores_still_to_come_are_expected_to_narrow_an_estimate_but_not_to_move_it():
    pool = make_pool(table(1, 60, 1, 3))
    hidden = hidden_scores(pool, [2.5, 3, 3.5])
    model = fitted(pool, scores_of(hidden, range(30)), Hint(hidden_scores(pool, [3, 2, 4], seed=1)))
    now, later = model.estimate(), model.estimate(more=~model.log.scored)
    assert later.mean == pytest.approx(now.mean, abs=0.01)
    assert (later.hypotheses.std(axis=0) < 0.7 * now.hypotheses.std(axis=0)).all()


def test_scores_added_one_by_one_count_as_they_would_at_a_fit():
    pool = make_pool(table())
    hidden = hidden_scores(pool, 3)
    model = fitted(pool, scores_of(hidden, range(35)), Hint(hidden_scores(pool, 3, seed=1)))
    model.observe(scores_of(hidden, range(30, 36), evaluator=1))
    assert np.isfinite(model.mean).all()
    since = model._since_fit
    whole = Evidence(model.log.rows(41), since.fit.response, model.log.hints)
    assert since.start < 41 and since.evidence.cells == pytest.approx(whole.cells)
    assert since.evidence.rest == pytest.approx(whole.rest)
