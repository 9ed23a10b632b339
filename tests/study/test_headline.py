from benchmarks.harness import made_up_outputs
from iwsd_core.charts.board import board
from iwsd_core.charts.style import labels
from iwsd_core.study import snapshot
from tests.study.helpers import by_model, score


def drawn(study):
    return board(snapshot.take(study._ledger))


def test_no_winner_is_shown_before_any_score(study):
    assert drawn(study)["parts"] == []
    assert "no scores" in drawn(study)["headline"]["lead"]


def test_it_names_the_categories_that_need_more_texts(make_study):
    table = made_up_outputs(items=40).query("category == 'kind-0' or item in ('1-0', '1-1')")
    study = make_study(table, tolerance=0.01)
    score(study, 999, opinion=lambda ticket: by_model(ticket) if ticket.category == "kind-0" else 3)
    headline = drawn(study)["headline"]
    assert "ran out" in headline["lead"]
    assert headline["text"].endswith("Add more texts in 'kind-1'.")


def test_the_target_is_shown_on_the_studys_own_scale(make_study):
    study = make_study(scale=(0, 100), tolerance=0.1)
    score(study, 6)
    assert "the target is 2.5" in drawn(study)["headline"]["text"]


def test_the_limits_are_stated_with_the_assignment(make_study):
    study = make_study(capacities={"zebra-2": 1}, prices={"zebra-2": 8, "zebra-1": 1}, budget=9)
    score(study, 6)
    note = drawn(study)["parts"][0]["note"]
    assert "zebra-2 takes at most 1 task" in note and "free: zebra-0" in note


def test_shortened_names_stay_apart_and_stay_text():
    long = "an-uncommonly-long-name-of-a-model-that-differs-only-at-the-end-"
    assert len(set(labels([f"{long}8b", f"{long}70b"]))) == 2
    assert labels(["<b>a</b>"]) == ["&lt;b&gt;a&lt;/b&gt;"]
