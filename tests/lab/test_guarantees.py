import numpy as np
import pytest

from iwsd_core.decision import Vertices, assignment
from iwsd_core.lab import design_guarantees
from iwsd_core.lab.bounds import guarantees
from iwsd_core.methods import SequentialDesign
from tests.methods.paper.team import Team, random_hypotheses


def test_constants_worked_by_hand():
    design = SequentialDesign(Vertices(np.eye(2)), [[[1, 1]], [[2, 1]]])
    design.tell(0, [0, 1])
    found = design_guarantees(design, radius=1, tolerance=0.5, confidence=0.9, mean_costs=[[0, 1]])
    assert found.eta == 0 and found.gamma == pytest.approx(
        2 * np.sin(np.radians(45) / 2 - np.arctan(0.5) / 2)
    )
    assert found.eta_after == pytest.approx(1) and found.lipschitz == pytest.approx(np.sqrt(2) / 2)
    assert found.gamma_after == 0 and found.gap is None  # the tie breaks toward the second's decision

    design = SequentialDesign(Vertices(np.eye(2)), [[[1, 2]], [[2, 1]]])
    design.tell(0, [0, 1])
    found = design_guarantees(design, radius=1, tolerance=0.5, confidence=0.9, mean_costs=[[0, 1]])
    assert found.gamma_after == pytest.approx(2) and (found.gap, found.gap_lower_bound) == pytest.approx(
        (1, 1)
    )
    assert found.r0 == pytest.approx(2 * np.sqrt(2 * np.log(40))) == found.risk_bound / 2
    assert found.stopping_time == np.ceil(3 * 32 / 0.25 * np.log(160))
    assert found.gap_stopping_time == np.ceil(3 * 32 * np.log(40))


def test_a_study_has_guarantees_after_its_pilot_and_says_how_loose_they_are():
    team = Team(tolerance=0.01).work(8)
    assert guarantees(team.method) is None
    found = guarantees(team.work(4).method)
    assert found.eta < found.eta_after and found.risk_bound > found.worst_loss == 8
    assert "do not cover it" in found.looseness and "says nothing yet" in found.looseness
    assert guarantees(Team(name="l2-squared", hypotheses=random_hypotheses()).method) is None


def test_a_problem_too_large_to_list_keeps_what_needs_no_corners(monkeypatch):
    monkeypatch.setattr(assignment, "MOST_LISTED", 0)
    found = guarantees(Team(hypotheses=random_hypotheses()).work(2).method)
    assert found.gamma > 0 and found.gap > 0 and found.eta is None and "too many" in found.looseness
