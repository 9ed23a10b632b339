"""What goes with an assignment is said wherever the assignment is given."""

import pytest
import yaml
from click.testing import CliRunner

from benchmarks.harness import made_up_outputs
from iwsd_core.charts.board import board
from iwsd_core.cli import main
from tests.charts.helpers import parts_of, said
from tests.study.helpers import score


def answers(study):
    texts = [CliRunner().invoke(main, ["status", str(study.path)]).output]
    for name, what in ("r.yaml", "litellm"), ("a.json", "assignment"):
        study.export(study.path.with_name(name), what)
        texts.append(study.path.with_name(name).read_text(encoding="utf-8"))
    return texts


def test_a_failed_must_pass_criterion_is_told_with_every_answer(make_study):
    table = made_up_outputs(1, 2, 1, 2).replace("zebra-", "zebra\a\n", regex=True)
    study = make_study(table, criteria=["good", {"name": "safe", "must_pass": True}])
    score(study, 4, opinion=lambda ticket: {"good": 4, "safe": 1 if ticket.item == "0-0" else 5})
    [notice] = board(study.view.decision())["notices"]
    start, _, end = notice["text"].partition("zebra\a\n")
    assert "safe" in start and all(start in text and end in text for text in answers(study))
    assert len(yaml.safe_load(answers(study)[1])["model_list"]) == 1


def test_every_answer_says_how_the_categories_count(make_study):
    """zebra-0 is a little better on 30 texts, and zebra-1 much better on 10."""
    table = made_up_outputs(2, 30, 1, 2).assign(score=[4, 3] * 30 + [2, 4] * 30, evaluator="ana")
    study = make_study(table[:80])

    def on_decision():
        return said(parts_of(study.view.decision())["assignment"])

    assert all("count equally" in text and "30 texts" in text for text in [on_decision(), *answers(study)])
    assert "single model, zebra-1" in on_decision() and "zebra-0 would be the best" in on_decision()
    study.configure(weigh_by_texts=True)
    assert all("75%" in text for text in [on_decision(), *answers(study)])
    assert "single model, zebra-0" in on_decision()
    study.add(table)
    study.configure(weights={"kind-1": 4})
    assert [it.weight for it in study.status().categories.values()] == pytest.approx([0.2, 0.8])
