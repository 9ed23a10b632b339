from pathlib import Path

from iwsd_core.formats.reading import Reading
from iwsd_core.generate import load_plan

DATA = Path(__file__).parents[2] / "data"


def test_the_outputs_are_those_of_the_plan_and_have_no_scores():
    rows = list(Reading(DATA / "outputs.csv"))
    assert [(*row[1:7], row.score) for row in rows] == [
        (call.text.category, call.text.item, call.task, call.model.name, call.text.input, call.prompt, None)
        for call in load_plan(DATA / "demo.toml").calls
    ]
    assert [len(set(column)) for column in list(zip(*rows, strict=True))[1:7]] == [5, 50, 5, 4, 50, 5]
    assert (DATA / "outputs.csv").stat().st_size < 1_000_000
