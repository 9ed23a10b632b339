"""What iwsd-live and even scoring ask for, and when they stop."""

import numpy as np
import pytest

from iwsd_core.decision.limits import Limits
from iwsd_core.methods.live.reading_time import minutes, texts_read
from iwsd_core.methods.setup import Score
from tests.methods.studies import Run, make_pool, make_setup, table

both = pytest.mark.parametrize("name", ["iwsd-live", "uniform"])


def asked(run):
    return [output for drawn in run.rounds for output in drawn.outputs]


def mean_counts(setup, means):
    return np.mean(
        [Run("iwsd-live", setup, means, seed).work(60).method.model.counts for seed in range(5)], axis=0
    )


@both
@pytest.mark.parametrize("models", [1, 3])
def test_every_free_output_is_drawn_in_the_end(name, models):
    rows = table(items=4, models=models)[1:]
    limits = Limits(ruled_out=[("t0", "m1")] if models > 1 else [])
    run = Run(name, make_setup(rows, limits, weights=[0, 0.5, 0.5]))
    run.free[(rows[:, 0] == 1) & (rows[:, 2] == 0)] = False
    offered = np.flatnonzero(run.free).tolist()
    assert sorted(asked(run.work(1000))) == offered
    assert all(len(set(rows[list(drawn.outputs), 1])) == 1 for drawn in run.rounds)


@both
def test_unanswered_rounds_spread_out(name):
    run = Run(name, make_setup(table(categories=4, items=100)), means=3).work(30)
    waiting = [output for _ in range(60) for output in run.draw()]
    assert np.bincount(run.pool.cell[waiting]).max() < 0.12 * len(waiting)


@both
def test_categories_are_drawn_with_the_probability_recorded(name):
    run = Run(name, make_setup(table())).work(24)
    chances, rounds = run.method.probabilities(), [run.method.draw(n, run.free) for n in range(200)]
    assert [drawn.probability for drawn in rounds] == pytest.approx(chances[[r.category for r in rounds]])
    assert np.bincount([r.category for r in rounds], minlength=3) / 200 == pytest.approx(chances, abs=0.1)


def test_even_scoring_is_even_and_averages_plainly():
    run = Run("uniform", make_setup(table())).work(72)
    assert (run.method.model.counts == 4).all()
    outputs = asked(run)
    means = np.bincount(run.pool.cell[outputs], run.hidden[outputs]) / 4
    run.tell([Score(outputs[0], 1, 5)])
    means[run.pool.cell[outputs[0]]] += (5 - run.hidden[outputs[0]]) / 2 / 4
    assert run.method.means().ravel() == pytest.approx(means)


def test_scores_go_where_the_decision_is_open():
    means = np.array([[[4, 4, 1.5]], [[4.5, 2, 1.5]]])
    counts = mean_counts(make_setup(table(2, 100, 1)), means)
    assert counts[0, 0, :2].sum() > 0.6 * counts.sum() and 2 < counts[..., 2].sum() < 0.2 * counts.sum()


def test_weights_and_ruled_out_pairs_steer_the_scores():
    setup = make_setup(table(2, 100, 1), Limits(ruled_out=[("t0", "m2")]), weights=[0.98, 0.02])
    counts = mean_counts(setup, means=3)
    assert counts[0].sum() > 2 * counts[1].sum() and counts[..., 2].sum() == 0


def test_long_sources_get_longer_rounds_over_several_tasks():
    short, long = (
        Run("iwsd-live", make_setup(table(items=60, tasks=4), source_length=length), means=3).work(150)
        for length in (10, 4000)
    )
    assert texts_read(long.pool, asked(long)) < texts_read(short.pool, asked(short)) / 2
    assert np.mean([len(set(long.pool.task[list(drawn.outputs)])) for drawn in long.rounds]) > 2.5


def test_short_outputs_are_not_favoured():
    setup = make_setup(table(items=100), source_length=4000)
    setup.pool.output_length[:] = np.random.default_rng(0).choice([0, 4000], len(setup.pool.cell))
    lengths = setup.pool.output_length[asked(Run("iwsd-live", setup, means=3).work(300))]
    assert lengths.mean() == pytest.approx(2000, rel=0.15)


def test_a_source_is_read_once_while_it_stays_on_screen():
    pool = make_pool(table(), source_length=1200)  # a minute a source, and 5.5 seconds an output
    assert texts_read(pool, [0, 1, 6, 2]) == 3 and minutes(pool, [0, 1, 6, 2]) == pytest.approx(3 + 22 / 60)
    assert texts_read(pool, []) == minutes(pool, []) == 0


def test_a_model_that_began_badly_gets_another_look():
    run = Run("iwsd-live", make_setup(table(2, 200, 2)), means=[3.8, 3.8, 4.5])
    unlucky = np.flatnonzero(run.pool.model == 2)[:4]
    run.free[unlucky] = False
    run.tell([Score(output, 0, 1) for output in unlucky])
    assert run.work(250).method.assignment()[..., 2].all()
