"""A price on the score: everything is decided by the score less the penalty."""

from dataclasses import replace

import numpy as np
import pytest

from iwsd_core.methods.registry import METHODS
from tests.methods.studies import Run, make_setup, scores_of, table

SHAPE = (2, 2, 3)


def priced(name, penalty, means, **settings):
    setup = make_setup(table(2, 150), pilot=3, **settings)
    return Run(name, replace(setup, penalty=np.broadcast_to(penalty, SHAPE)), means)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_chooses_by_the_objective_and_reports_plain_scores(name):
    method = priced(name, [0, 0, 6.0], [1.5, 3, 4.5], tolerance=0.1).work(300).method
    assert method.finished and method.assignment()[..., 1].all()
    assert method.means()[..., 1] == pytest.approx(3, abs=0.9)
    assert method.verdict.expected_score == pytest.approx(3, abs=0.4)
    assert not method.verdict.rivals[..., 2].any()
    assert method.verdict_under(replace(method.setup, penalty=None)).assignment[..., 2].all()


def test_a_penalty_that_levels_two_models_makes_a_close_race_of_them():
    plain, level = (priced("iwsd-live", [0, 0, top], [1.5, 3, 4], tolerance=0.1) for top in (0.0, 1.0))
    assert level.work(200).method.scores > 1.5 * plain.work(200).method.scores
    assert level.method.model.counts[..., 1].sum() > 4 * level.method.model.counts[..., 0].sum()


def test_the_same_penalty_on_every_cell_changes_nothing():
    flat, plain = priced("iwsd-du", 3.0, 3), Run("iwsd-du", make_setup(table(2, 150), pilot=3), 3)
    for run in flat, plain:
        run.tell(scores_of(np.full(len(run.hidden), 3), [*range(18), *range(900, 918)]))
    assert flat.method.verdict.bound == plain.method.verdict.bound
    assert flat.method.means() == pytest.approx(plain.method.means())
