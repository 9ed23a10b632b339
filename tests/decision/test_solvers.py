"""Every solver against enumeration."""

from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from scipy.spatial import HalfspaceIntersection

from iwsd_core import StudyError
from iwsd_core.decision import Classification, Limits, Polytope, Vertices, assignment, polytopes
from iwsd_core.decision.assignment import Assignment
from iwsd_core.lab import paper_means
from tests.decision.examples import cut_cube, for_many_seeds

TASKS, MODELS = ["r", "s", "t"], ["a", "b", "c", "d"]
EVERY_TABLE = np.array(list(product((0, 1), repeat=12))).reshape(-1, 3, 4)


def random_limits(rng):
    some = rng.random(4) < 0.4
    return Limits(
        capacities={model: int(rng.integers(4)) for model in MODELS[:3]},
        demand={"r": 2} if some[0] else {},
        groups=[(["a", "d"], int(rng.integers(3)))] if some[1] else [],
        ruled_out=[("s", "b")] if some[2] else [],
        prices=dict(zip(MODELS, rng.integers(5, size=4).tolist(), strict=True)),
        budget=int(rng.integers(3, 9)) if some[3] else None,
    )


def enumerated(present, limits):
    def feasible(w):
        load = dict(zip(MODELS, w.sum(axis=0), strict=True))
        return (
            all(load[model] <= most for model, most in limits.capacities.items())
            and all(sum(load[model] for model in group) <= most for group, most in limits.groups)
            and not any(w[TASKS.index(task), MODELS.index(model)] for task, model in limits.ruled_out)
            and (limits.budget is None or sum(load[m] * limits.prices[m] for m in MODELS) <= limits.budget)
        )

    demand = [limits.demand.get(task, 1) for task in TASKS]
    fitting = (EVERY_TABLE.sum(axis=2) == demand).all(axis=1) & (present >= EVERY_TABLE).all(axis=(1, 2))
    return np.array([w.ravel() for w in EVERY_TABLE[fitting] if feasible(w)])


@pytest.mark.parametrize("listed", [True, False])
@for_many_seeds
def test_assignment_solvers(listed, seed):
    rng = np.random.default_rng(seed)
    present, limits = np.ones((3, 4), dtype=bool), random_limits(rng)
    present[np.arange(3), rng.integers(4, size=3)] = rng.random(3) < 0.5
    feasible = enumerated(present, limits)
    with patch.object(assignment, "MOST_LISTED", 5000 * listed):
        problem = Assignment(TASKS, MODELS, present, limits)
        if not len(feasible):
            with pytest.raises(StudyError):
                problem.check()
            return
        assert (problem.vertices is not None) == listed
        costs = np.vstack([rng.normal(size=(2, 12)), -rng.integers(1, 4, (2, 12))])  # the latter often tie
        best = problem.solve(costs)
        assert (best == problem.solve(costs[::-1])[::-1]).all()
    assert all((w == feasible).all(axis=1).any() for w in best)
    assert (best * costs).sum(axis=1) == pytest.approx((costs @ feasible.T).min(axis=1))


@pytest.mark.parametrize(
    ("groups", "count", "totals"),
    [([], 360, [21.83, 21.35]), ([(["Qwen1.5", "Deepseek-llm"], 2)], 120, [20.94])],
)
def test_the_papers_table_of_means(groups, count, totals):
    limits = Limits(paper_means.CAPACITIES, groups=groups)
    problem = Assignment(paper_means.TASKS, paper_means.MODELS, paper_means.MEANS > 0, limits)
    assert len(problem.vertices) == count
    assert sorted(problem.vertices @ paper_means.MEANS.ravel())[::-1][: len(totals)] == pytest.approx(totals)


@pytest.mark.parametrize("short", [1e-6, 1e-7, 1e-8])
def test_a_budget_holds_even_where_the_integer_solver_would_pass_it_by_a_hair(short):
    def problem(budget):
        limits = Limits(prices={"a": 1, "b": 0.5, "c": 0.25}, budget=budget - short)
        return Assignment([str(task) for task in range(16)], MODELS[:3], np.ones((16, 3), dtype=bool), limits)

    best = problem(7).solve(-np.tile([3, 1.5, 0], 16))
    assert best.reshape(16, 3).sum(axis=0).tolist() == [0, 11, 5]
    with pytest.raises(StudyError, match="too small"):
        problem(4).check()


@pytest.mark.parametrize("listed", [True, False])
@for_many_seeds
def test_polytope_solvers(listed, seed):
    rng = np.random.default_rng(seed)
    A, b = cut_cube(rng)
    corners = HalfspaceIntersection(np.column_stack([A, -b]), np.zeros(3)).intersections
    costs, size = rng.normal(size=(1, 3, 3)), 10.0 ** rng.integers(-3, 7)
    with patch.object(polytopes, "MOST_BASES", 1000 * listed):
        problem = Polytope(A, b * size)
        assert problem.solve(costs) / size == pytest.approx(corners[(costs @ corners.T).argmin(axis=-1)])
    assert len(problem.vertices) == len(corners) if listed else problem.vertices is None


def test_equalities_and_corners_where_many_faces_meet():
    sums = np.vstack([np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))])
    permutations = Polytope(-np.eye(9), np.zeros(9), sums, np.ones(6)).vertices
    assert permutations.shape == (6, 9) and set(permutations.ravel()) == {0, 1}
    assert Polytope(-np.eye(2), [0, 0], np.eye(2), [1, 2]).vertices.tolist() == [[1, 2]]
    assert len(Polytope([[1, 1], [-1, -1], [-1, 0], [0, -1]], [1, -1, 0, 0]).vertices) == 2


def test_a_tie_among_given_points_goes_to_a_true_corner_at_any_scale():
    problem = Vertices([[1, 0], [2, 0], [0, 0], [1, 1], [1, 1]])
    assert problem.solve([[0, 1], [0, 1e-12], [0, 1e12]]).tolist() == [[0, 0]] * 3


@for_many_seeds
def test_classification_picks_the_class_of_least_expected_cost(seed):
    rng = np.random.default_rng(seed)
    matrix, chances = rng.random((4, 3)), rng.dirichlet(np.ones(4), size=10)
    assert (Classification(matrix).classify(chances) == (chances @ matrix).argmin(axis=1)).all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Polytope([[1], [-1]], [0, -1]), "No point"),
        (lambda: Polytope([[1, 1]], [1]), "unbounded"),
        (lambda: Polytope([[1, 0], [-1, 0]], [1, 1]), "unbounded"),
        (lambda: Polytope(-np.eye(2), [0, 0]), "unbounded"),
        (lambda: Polytope(np.eye(2), [1, 1, 1]), "b: the shape"),
        (lambda: Polytope(np.eye(2), [1, 1], A_eq=[[1, 1]]), "b_eq"),
        (lambda: Vertices([[1, 2], [3]]), "not a regular array"),
        (lambda: Vertices([]), "shape"),
        (lambda: Classification([[0, np.nan], [1, 0]]), "missing"),
        (lambda: Vertices(np.eye(2)).solve([1, 2, 3]), "2 coordinates"),
    ],
)
def test_bad_problems_are_refused(make, words):
    with pytest.raises(StudyError, match=words):
        make()


MANY_TASKS, MANY_MODELS = list("abcdefgh"), list("stuvwxyz")
PRICES = dict(zip(MANY_MODELS, [1, 1.5, 2, 3, 5, 8, 12, 20], strict=True))


@pytest.mark.parametrize(
    "limits",
    [
        Limits(dict.fromkeys(MANY_MODELS, 2), prices=PRICES, budget=30),
        Limits(groups=[(MANY_MODELS[4:], 3), (MANY_MODELS[2:6], 2)], ruled_out=[("a", "z")]),
        Limits(dict.fromkeys(MANY_MODELS, 2), demand={"a": 2, "b": 3}),
    ],
)
def test_quick_answers_to_hard_limits_are_feasible_and_nearly_best(limits, monkeypatch):
    problem = Assignment(MANY_TASKS, MANY_MODELS, np.ones((8, 8), dtype=bool), limits)
    costs = -(np.linspace(3, 4, 8) + np.random.default_rng(0).normal(0, 0.3, (300, 8, 8))).reshape(300, -1)
    exact = problem.solve(costs[:10])
    monkeypatch.setattr(problem, "_program", None)
    quick = problem.solve(costs, exact=False)
    tables = quick.reshape(-1, 8, 8)
    load = tables.sum(axis=1)
    assert (tables <= problem.allowed).all() and (tables.sum(axis=2) == problem.demand).all()
    assert (load <= problem.capacity).all() and (
        load @ [limits.prices.get(it, 0) for it in MANY_MODELS] <= (limits.budget or 0)
    ).all()
    assert all((load @ np.isin(MANY_MODELS, group) <= cap).all() for group, cap in limits.groups)
    assert -1e-9 < ((quick[:10] - exact) * costs[:10]).sum(axis=1).mean() / 8 < 0.003
