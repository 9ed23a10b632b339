import numpy as np
import pandas as pd
import pytest

from iwsd_core import StudyError
from iwsd_core.lab import Population, paper_means
from tests.lab.tables import scored_table

CELL = ["category", "task", "model"]


def test_drawn_studies_average_to_the_truth_on_a_ragged_table():
    table = scored_table().sample(frac=0.7, random_state=0)
    table = table[(table.model != "mid") | (table.task != "ask")]
    population = Population.read(table)
    means = table.groupby([*CELL, "item"]).score.mean().groupby(CELL).mean()
    present = population.pool.present
    assert population.truth[present] == pytest.approx(means.to_numpy())
    pool, scores = population.draw(4000, np.random.default_rng(0))
    assert (pool.present == present).all()
    assert len(np.unique(pool.item * present.size + pool.cell)) == len(scores)
    drawn = np.bincount(pool.cell, scores)[present.ravel()] / np.bincount(pool.cell)[present.ravel()]
    assert drawn == pytest.approx(means.to_numpy(), abs=0.06)


def test_a_drawn_text_keeps_to_one_evaluator():
    table = scored_table()
    population = Population.read(table.assign(score=np.where(table.evaluator == "ana", 1, 5)))
    pool, scores = population.draw(20, np.random.default_rng(0))
    assert set(np.bincount(pool.item, scores)) == {6, 30}


def test_another_scale_is_mapped_onto_one_to_five():
    table = scored_table()
    wide = table.assign(score=(table.score - 1) * 25)
    assert Population.read(wide, scale=(0, 100)).truth == pytest.approx(Population.read(table).truth)
    with pytest.raises(StudyError, match="--scale"):
        Population.read(wide)


def test_simulated_scores_keep_the_papers_means():
    populations = [Population.simulated(seed, texts=40) for seed in range(30)]
    assert set(populations[0].scores) == {1, 2, 3, 4, 5}
    assert np.mean([one.truth for one in populations], axis=(0, 1)) == pytest.approx(
        paper_means.MEANS, abs=0.12
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t.drop(columns=["score", "evaluator"]).drop_duplicates(), "no scores"),
        (lambda t: t[t.model == "big"], "two models"),
        (lambda t: t.assign(simulated=t.evaluator == "ana"), "mixes simulated"),
        (
            lambda t: t.assign(score=t.score.where((t.model != "mid") | (t["item"] == "news0"))),
            r"4 of 12 have fewer: 'mid' on 'ask' in '<b>law</b>' has 0.* 6 more",
        ),
    ],
)
def test_a_table_that_cannot_be_replayed_says_what_is_missing(spoil, words):
    with pytest.raises(StudyError, match=words):
        Population.read(spoil(scored_table()))


def test_several_criteria_make_one_overall_score():
    table = scored_table()
    both = pd.concat([table.assign(criterion="tone"), table.assign(criterion="facts", score=5)[1:]])
    alone, alike = Population.read(table[1:]), Population.read(both)
    assert alike.truth == pytest.approx((alone.truth + 5) / 2) and "1 answer" in alike.note
    weighted = Population.read(both, criteria=[{"name": "Tone", "weight": 3}, "facts"])
    assert weighted.truth == pytest.approx((3 * alone.truth + 5) / 4)
    with pytest.raises(StudyError, match="on all of 'style'"):
        Population.read(both, criteria=["style"])


def test_a_study_is_replayed_on_what_is_in_play(make_study):
    table = (
        scored_table()
        .rename(columns={"score": "tone"})
        .assign(facts=5, cost=2.0, auto=lambda t: t.model.str.len())
    )
    study = make_study(table, criteria=["tone", "facts"], judges=["auto"])
    study.retire("model", "mid")
    old = (table["item"] == "news0") & (table.model == "big")
    study.add(table[old].assign(output="new", tone=1, facts=1), replace=True, judges=["auto"])
    table = table[table.model != "mid"].assign(score=((table.tone + 5) / 2).mask(old, 1))
    population = Population.from_rows(study.view.scored_rows())
    assert population.truth.ravel() == pytest.approx(table.groupby(CELL).score.mean().to_numpy())
    assert list(population.judges) == ["auto"] and (population.costs == 2).all()


def test_scores_are_read_as_an_import_reads_them():
    table = pd.DataFrame({"input": list("QQRR"), "model": list("abab"), "output": list("wxyz")})
    criteria = [{"name": "correct", "levels": ["Wrong", "Partly", "Right"]}]
    labelled = Population.read(table.assign(correct=["Right", "Wrong", "Right", "Partly"]), criteria=criteria)
    assert labelled.truth.ravel().tolist() == [5, 2]
    with pytest.raises(StudyError, match="3 out of 10"):
        Population.read(table.assign(score="3/10"))
