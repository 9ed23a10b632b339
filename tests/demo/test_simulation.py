import pytest

from iwsd_core import Study, StudyError
from iwsd_core.demo import simulation
from iwsd_core.demo.studies import make_demo
from tests.charts.helpers import parts_of, said


def test_the_demo_is_real_and_unscored_and_its_twin_plays_to_a_stop(tmp_path):
    with Study.open(make_demo(tmp_path)) as real:
        assert (real.status().scores, real.status().simulated) == (0, False)
        assert [len(tasks) for tasks in real.status().assignment.values()] == [5] * 5
        with pytest.raises(StudyError, match="Only the simulated"):
            simulation.start_over(real)
    with Study.open(tmp_path / "simulated.db") as study:
        played = next(count for count in range(2000) if not simulation.score_one(study))
        status = study.status()
        assert (status.state, status.scores, status.simulated) == ("done", played, True)
        [judge] = parts_of(study.view.decision())["judges"]["tabs"]
        assert "over-rates Gemma3" in said(judge)
        simulation.start_over(study)
        assert study.status().scores == 0
        study.configure(criteria=["helpful", {"name": "safe", "levels": ["No", "Yes"]}])
        assert simulation.score_one(study) and study.scores().criterion.tolist() == ["helpful", "safe"]
