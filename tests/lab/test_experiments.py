"""The paper's two experiments, on small made-up tables."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from iwsd_core import StudyError
from iwsd_core.cli import main
from iwsd_core.decision import Classification, Limits, assignment
from iwsd_core.lab import Population, paper_cardio, paper_means
from iwsd_core.lab.paper_cardio import cardio_study
from iwsd_core.lab.paper_llm import llm_study, usual_limits
from iwsd_core.lab.patients import read_patients
from tests.lab.tables import patients_table, scored_table

QUICK = {"trials": 6, "labels": 10}


def test_the_default_limits_on_the_papers_table_are_the_papers():
    limits = usual_limits(Population.simulated(), Limits())
    assert limits.capacities == paper_means.CAPACITIES and limits.groups == [(["Qwen1.5", "Deepseek-llm"], 2)]


def test_each_loss_does_best_by_its_own_measure_where_hypotheses_differ():
    result = llm_study(Population.simulated(texts=60), trials=30, labels=150)
    last = result.table.query("labels == 150 and run == 'basic'").set_index("method")
    first = result.table.query("labels == 1 and run == 'basic'").set_index("method")
    assert last.spo_loss["iwsd-du"] < first.spo_loss["iwsd-du"]
    assert last.squared_loss["l2-squared"] < last.squared_loss["iwsd-du"]
    assert result.simulated and len(result.figures) == 7 and (result.tables["sets"].gap.dropna() > 0).all()


def test_texts_that_all_agree_leave_nothing_to_lose():
    table = scored_table()
    table["score"] = table.model.map({"big": 5, "mid": 3}).fillna(1) - (table.task == "ask") * (
        table.model == "big"
    )
    table["item"] += table.task  # tasks with their own items
    result = llm_study(Population.read(table), **QUICK)
    assert result.table[["spo_loss", "squared_loss"]].to_numpy() == pytest.approx(0)
    assert result.tables["sets"].gap.isna().all() and (result.tables["sets"].angle_degrees > 0).all()


def test_parts_that_cannot_run_are_left_out_with_a_word(monkeypatch):
    monkeypatch.setattr(assignment, "MOST_LISTED", 0)
    population = Population.read(scored_table())
    result = llm_study(population, limits=Limits(groups=[(population.models, 1)]), **QUICK)
    assert set(result.table.run) == {"basic"} and "angle_degrees" not in result.figures
    assert "extra constraint is left out" in result.text() and "too many to list" in result.text()
    assert "<i>small" in result.text() and "<i>small" not in result.html()


def test_the_llm_study_needs_texts_scored_for_every_model():
    table = scored_table()
    odd = table["item"].str[-1].astype(int) % 2 == 1
    with pytest.raises(StudyError, match="0 text"):
        llm_study(Population.read(table[np.where(odd, table.model != "big", table.model != "mid")]))


def test_a_run_too_large_for_memory_is_refused():
    with pytest.raises(StudyError, match="200,000 labels"):
        llm_study(labels=10**6)


def test_the_filter_keeps_the_ends_of_its_ranges():
    table = patients_table()
    table.loc[:3, "ap_hi"], table.loc[4:7, "ap_lo"] = [69, 70, 250, 251], [39, 40, 200, 201]
    patients = read_patients(table)
    assert len(patients.cluster) == len(table) - 4 and len(patients.centres) == 15
    assert patients.weights.sum() == pytest.approx(1)


def test_training_learns_and_heeds_the_cost_ratio():
    patients, ill = read_patients(patients_table()), {}
    sample = np.tile(np.arange(400), (1, 25))
    for ratio in (1, 10):
        problem = Classification([[0, 1], [ratio, 0]])
        weights = paper_cardio.train(problem, patients, sample, 0, np.random.default_rng(0))
        ill[ratio] = problem.classify(patients.features @ weights[0])
    assert (ill[1] == patients.labels[:, 1]).mean() > 0.85
    missed = {ratio: (called < patients.labels[:, 1]).sum() for ratio, called in ill.items()}
    assert missed[10] < missed[1] / 2


def test_both_open_choices_change_the_result():
    choices = [{}, {}, {"start": "zero"}, {"judge": "patient"}]
    tables = [cardio_study(patients_table(), ratios=[3], **QUICK, **choice).csv() for choice in choices]
    assert tables[0] == tables[1] and len(set(tables)) == 3


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t.drop(columns="gluc"), "lacks the column.* 'gluc'"),
        (lambda t: t.assign(age=["old", *t.age[1:]]), "age is 'old'"),
        (lambda t: t.assign(cardio=2), "not 0 or 1"),
        (lambda t: t.head(20), "Only 20 patients"),
    ],
)
def test_a_wrong_table_of_patients_is_refused(spoil, words):
    with pytest.raises(StudyError, match=words):
        cardio_study(spoil(patients_table()))


def test_the_commands_write_under_out(tmp_path):
    patients_table().to_csv(tmp_path / "cardio.csv.gz", sep=";", index=False)
    quick = ["--trials", "3", "--labels", "4", "--out", str(tmp_path)]
    assert (
        CliRunner().invoke(main, ["paper", "cardio", str(tmp_path / "cardio.csv.gz"), *quick]).exit_code == 0
    )
    excess = pd.read_csv(tmp_path / "cardio-random-centre-excess.csv")
    assert len(excess) == 15 * 4 and (excess.excess_percent >= 0).all()
    assert "simulated scores" in CliRunner().invoke(main, ["paper", "llm", *quick]).stdout
    assert pd.read_csv(tmp_path / "llm-sets.csv").simulated.all() and (tmp_path / "llm.html").exists()
