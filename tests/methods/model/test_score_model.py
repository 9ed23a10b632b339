import numpy as np
import pytest

from iwsd_core.methods import tuning
from iwsd_core.methods.model import sittings
from iwsd_core.methods.model.evidence import Evidence, Response
from iwsd_core.methods.model.posterior import ConditionalPosterior, inverse, shared_posterior
from iwsd_core.methods.model.score_log import WITHDRAWN, ScoreLog
from iwsd_core.methods.model.score_model import ScoreModel
from iwsd_core.methods.model.strata import Strata
from iwsd_core.methods.setup import Score
from tests.methods.studies import hidden_scores, make_pool, scores_of, table


def model_of(pool, scores):
    model = ScoreModel(pool, seed=0)
    model.observe(scores)
    return model


@pytest.fixture
def tangle():
    """Repeats, corrections, withdrawals, a gap and three evaluators, on two categories of six cells."""
    rng, pool = np.random.default_rng(0), make_pool(table(categories=2, items=3)[:-1])
    log = ScoreLog(Strata(pool))
    for _ in range(80):
        value = rng.uniform(1, 5) if rng.random() < 0.9 else WITHDRAWN
        log.append(Score(int(rng.integers(35)), int(rng.integers(3)), value))
    assert log.current == len(log.rows(80).value) < len(log) and log.rows(80).has_gap.any()
    return log, Response(rng.uniform(2, 4, 12), rng.uniform(0.3, 1, 12), rng.uniform(0.5, 1, 12), 0.3, 3)


def test_adding_scores_one_by_one_gives_the_sums_of_all_at_once(tangle):
    log, response = tangle
    stepwise, whole = (Evidence(log.rows(length), response, log.hints) for length in (20, 80))
    for entry in range(20, 80):
        before, after = log.change(entry)
        if before:
            stepwise.add(before, sign=-1)
        if after:
            stepwise.add(after)
    for sums in ("cells", "rest", "workload"):
        assert getattr(stepwise, sums) == pytest.approx(getattr(whole, sums))


def test_the_posterior_matches_one_dense_gaussian(tangle):
    log, response = tangle
    rows, own, shared = log.rows(80), 0.2 * np.eye(6) + 0.1, 0.5 * np.eye(6) + 0.3
    evidence = Evidence(rows, response, log.hints)
    conditional = ConditionalPosterior(own, evidence)
    shared_mean, factor = shared_posterior(evidence, conditional, inverse(shared))

    prior = np.zeros((15, 15))
    prior[:12, :12] = np.kron(np.eye(2), own) + np.kron(np.ones((2, 2)), shared)
    load = np.bincount(rows.sitting)
    prior[12:, 12:] = tuning.LENIENCY_SPREAD**2 * (np.eye(3) - np.outer(load, load) / (load @ load))
    design = np.hstack([np.eye(12)[rows.cell], np.eye(3)[rows.sitting]]) * response.slope[rows.cell, None]
    of_text = 0.3 + tuning.GAP_VARIANCE * rows.has_gap
    alike = of_text * (rows.group[:, None] == rows.group) + 0.35 * (rows.output[:, None] == rows.output)
    errors = (alike + 0.35 * np.eye(len(alike))) * np.outer(*[response.noise[rows.cell]] * 2)
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + errors)
    mean, covariance = gain @ (rows.value - response.intercept[rows.cell]), prior - gain @ design @ prior

    assert [*(conditional.regression @ shared_mean).ravel(), *shared_mean[6:9]] == pytest.approx(
        mean, abs=1e-4
    )
    loadings = factor @ conditional.regression[1].T
    ours = conditional.factor[1].T @ conditional.factor[1] + loadings.T @ loadings
    assert ours == pytest.approx(covariance[6:12, 6:12], abs=1e-4)


def test_a_matrix_that_is_not_positive_definite_is_mended_or_refused():
    assert np.isfinite(inverse(np.ones((2, 2)))).all()
    with pytest.raises(np.linalg.LinAlgError):
        inverse(np.array([[1.0, 2], [2, 1]]))


def test_intervals_hold_the_truth_about_as_often_as_they_say():
    pool = make_pool(table(categories=10, items=8, tasks=3, models=4))
    rng, errors = np.random.default_rng(1), []
    for seed in range(12):
        truth = 3 + rng.normal(0, 0.3, (3, 4)) + rng.normal(0, 0.25, pool.shape)
        scores = scores_of(hidden_scores(pool, truth, seed=seed), rng.permutation(len(pool.cell)))
        model = model_of(pool, scores)
        errors.append((model.mean - truth) / model.spread)
    assert 0.85 < np.std(errors) < 1.05


def test_a_category_without_scores_borrows_from_the_others_and_stays_less_sure():
    pool = make_pool(table())
    model = model_of(pool, scores_of(hidden_scores(pool, [2, 3, 4]), np.flatnonzero(pool.category < 2)))
    assert model.mean[2] == pytest.approx(np.tile([2, 3, 4], (2, 1)), abs=0.4)
    assert model.spread[2].min() > model.spread[:2].max()


def test_the_intervals_of_a_category_that_ranks_the_models_the_other_way_hold():
    pool, truth = make_pool(table(12, 6, 1, 3)), np.tile([2.4, 3.2, 4.0], (12, 1, 1))
    truth[0] = truth[0, :, ::-1]
    models = (model_of(pool, scores_of(hidden_scores(pool, truth, 0.9, seed))) for seed in range(20))
    assert np.mean([abs(model.mean - truth)[0] < 1.96 * model.spread[0] for model in models]) > 0.8


def test_a_correction_replaces_a_score():
    pool = make_pool(table(1, 4, 1, 2))
    corrected, direct = (model_of(pool, [Score(0, 0, value) for value in given]) for given in ([1, 5], [5]))
    assert corrected.scores == 1 and corrected.log.totals.sum() == 5
    assert corrected.mean == pytest.approx(direct.mean) and corrected.spread == pytest.approx(direct.spread)


def test_many_scores_of_one_output_are_not_many_texts():
    pool = make_pool(table(1, 10, 1, 2))
    repeats = model_of(pool, [Score(output, person, 3) for output in (0, 1) for person in range(10)])
    texts = model_of(pool, [Score(2 * person + model, person, 3) for model in (0, 1) for person in range(10)])
    assert repeats.scores == 20 and repeats.counts.tolist() == [[[1, 1]]]
    assert np.diff(repeats.hypotheses).std() > 1.4 * np.diff(texts.hypotheses).std()


@pytest.mark.parametrize("team", [2, 120])
def test_leniency_does_not_tilt_the_comparison(team):
    pool, rng = make_pool(table(1, 900, 1, 2)), np.random.default_rng(0)
    lenient = rng.random(1800) < np.where(pool.model == 0, 0.8, 0.2)
    values = hidden_scores(pool, [2.85, 3.15], noise=0.4) + np.where(lenient, 0.8, -0.8)
    people = 2 * rng.integers(team // 2, size=1800) + lenient
    model = model_of(pool, list(map(Score, range(1800), people.tolist(), np.clip(values, 1, 5))))
    assert values[::2].mean() > values[1::2].mean() + 0.5
    assert np.diff(model.mean).item() == pytest.approx(0.3, abs=0.1)
    assert [model.leniency(person) for person in (0, 1, 999)] == pytest.approx([-0.8, 0.8, 0], abs=0.25)


def test_evaluators_past_the_limit_share_a_leniency(monkeypatch):
    monkeypatch.setattr(sittings, "MOST_SITTINGS", 3)
    model = model_of(make_pool(table()), [Score(person, person, 1 + person % 5) for person in range(20)])
    assert model.scores == 20 and model.leniency(2) == model.leniency(19) != model.leniency(0)


@pytest.mark.parametrize("value", [1, 3, 5])
def test_identical_scores_leave_some_doubt(value):
    pool = make_pool(table())
    model = model_of(pool, scores_of(np.full(len(pool.cell), value)))
    assert model.mean == pytest.approx(value, abs=0.05) and (model.spread > 0).all()


@pytest.mark.parametrize("people", [2, 4])
def test_second_opinions_on_models_that_always_differ_leave_the_means_sound(people):
    pool = make_pool(table(1, 150, 1, 2))
    first_wins = np.random.default_rng(0).random(150) < 0.5
    values = np.where(first_wins[:, None], [5, 1], [1, 5]).ravel()
    model = model_of(
        pool, [Score(n, person, value) for n, value in enumerate(values) for person in range(people)]
    )
    assert model.estimate().belief.response.correlation < -0.8
    assert model.mean.ravel() == pytest.approx(values.reshape(-1, 2).mean(axis=0), abs=0.1)
    assert model.spread == pytest.approx(2 / 150**0.5, rel=0.3)
