"""SPO loss, the three measures of uncertainty, margins, Algorithm 2 and Lemma 1."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from iwsd_core.decision import Vertices, distance_to_degeneracy, spo_loss, widen_margins
from iwsd_core.decision.geometry import margins, vertex_distances
from iwsd_core.decision.losses import spo_plus_gradient
from iwsd_core.decision.uncertainty import MEASURES, directional_distances, directions
from iwsd_core.lab.theorems import lipschitz_constant
from tests.decision.examples import any_problem, for_many_seeds


@for_many_seeds
def test_spo_loss_is_the_excess_cost_is_never_negative_and_ignores_scale(seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    predicted, cost = rng.normal(size=(2, 20, size))
    values = cost @ problem.vertices.T
    chosen = values[np.arange(20), (predicted @ problem.vertices.T).argmin(axis=1)]
    assert spo_loss(problem, predicted, cost) == pytest.approx(chosen - values.min(axis=1))
    tying = rng.integers(-2, 3, (20, size))
    loss = spo_loss(problem, tying, cost)
    assert (loss >= 0).all() and (spo_loss(problem, tying * 10 ** rng.uniform(-8, 8), cost) == loss).all()


@for_many_seeds
def test_the_spo_plus_gradient_is_that_of_its_definition(seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    predicted, cost = rng.normal(size=(2, size))

    def spo_plus(guess):
        return (problem.vertices @ (cost - 2 * guess)).max() + (2 * guess - cost) @ problem.solve(cost)

    slopes = [(spo_plus(predicted + step) - spo_plus(predicted)) / 1e-7 for step in 1e-7 * np.eye(size)]
    assert spo_plus_gradient(problem, predicted, cost) == pytest.approx(slopes, abs=1e-5)


@for_many_seeds
def test_measures_of_uncertainty_match_their_definitions(seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    predictions = rng.normal(size=(4, size))
    definitions = {
        "l2": lambda a, b: np.linalg.norm(a - b),
        "spo": lambda a, b: spo_loss(problem, a, b),
        "directional": lambda a, b: np.linalg.norm(a / np.linalg.norm(a) - b / np.linalg.norm(b)),
    }
    for name, measure in MEASURES.items():
        expected = [definitions[name](a, b) for a, b in product(predictions, repeat=2)]
        assert measure(problem, predictions).ravel() == pytest.approx(expected)
    assert not directional_distances(predictions[0] * rng.uniform(0.1, 9, (4, 1))).any()


@for_many_seeds
def test_distance_to_degeneracy_is_the_least_step_that_changes_the_decision(seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    cost = rng.normal(size=size)
    best, distance = problem.solve(cost), distance_to_degeneracy(problem, cost)
    steps = directions(np.vstack([rng.normal(size=(200, size)), best - problem.vertices]))
    assert (problem.solve(cost + 0.999 * distance * steps) == best).all()
    assert (problem.solve(cost + 1.001 * distance * steps) != best).any()


@for_many_seeds
def test_algorithm_2_keeps_every_decision_and_reaches_eta(seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    predictions = rng.integers(-2, 3, (5, 3, size))
    widened, eta = widen_margins(problem, predictions)
    assert (problem.solve(widened) == problem.solve(predictions)).all()
    assert eta > 0 and margins(problem, widened).min() >= eta * (1 - 1e-9)
    wide_enough = margins(problem, predictions) >= eta
    assert (widened[wide_enough] == predictions[wide_enough]).all()


def test_algorithm_2_takes_the_widest_margin():
    square = Vertices(list(product((0, 1), repeat=2)))
    widened, eta = widen_margins(square, [[0, 3]])
    assert eta == pytest.approx(np.sin(np.pi / 4)) and widened[0] == pytest.approx([3 * eta, 3 * eta])


def test_a_problem_with_one_corner_has_no_ties():
    point = Vertices([[1, 1]])
    assert distance_to_degeneracy(point, [1, 0]) == np.inf and widen_margins(point, [[1, 0]])[1] == 1
    assert vertex_distances(point) == (0, 0)


def test_vertex_distances_over_several_blocks():
    points = np.random.default_rng(0).normal(size=(600, 4))
    assert vertex_distances(Vertices(points)) == pytest.approx((pdist(points).min(), pdist(points).max()))


@pytest.mark.parametrize("widen", [False, True])
@for_many_seeds
def test_the_lipschitz_lemma(widen, seed):
    rng = np.random.default_rng(seed)
    problem, size = any_problem(rng)
    predictions, labels = rng.normal(size=(3, size)), directions(rng.normal(size=(100, 1, size)))
    if widen:
        predictions = widen_margins(problem, predictions)[0]
    constant = lipschitz_constant(vertex_distances(problem)[1], 1, margins(problem, predictions).min())
    losses = spo_loss(problem, predictions, labels)
    assert (losses[:, None] - losses[..., None] <= constant * directional_distances(predictions) + 1e-9).all()


def test_the_lipschitz_constant_cannot_be_lowered():
    segment, predictions = Vertices([[0, 0], [1, 0]]), np.array([[0.3, 1], [-0.3, 1]])
    constant = lipschitz_constant(1, 1, margins(segment, predictions).min())
    assert spo_loss(segment, predictions[1], [1, 0]) == pytest.approx(
        constant * directional_distances(predictions).max()
    )
