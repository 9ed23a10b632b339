import pytest

from iwsd_core.errors import StudyError
from tests.formats.tools.records import promptfoo_result as result

RESULTS = [
    result(),
    result("n", "wrong", success=False, error="Expected a rhyme", failureReason=1),
    result("o", success=False, response={"error": "API error"}),
]
HEAD = "text,[m] Rhyme {{ text }},[n] Rhyme {{ text }},[o] Rhyme {{ text }}\n"
GRADES = "Status,Score,Named Scores,Grader Reason,Comment"
FORMS = {
    "v2.json": {"version": 2, "results": RESULTS, "table": {}},
    "v3.json": {"evalId": "e", "results": {"version": 3, "prompts": [], "results": RESULTS}},
    "lines.jsonl": RESULTS,
    "old.csv": HEAD + 'cats,"[PASS] (1.00)\n\nout\n\nPass Reason: No assertions",'
    '"[FAIL] (0.00, rhyme: 0.00)\n\nNo rhyme\n---\nwrong\n\nFail Reason: No rhyme","[FAIL] (0.00)\n\nAPI error"\n',
    "new.csv": "Description,text,"
    + ",".join(f"[{model}] Rhyme {{{{ text }}}},{GRADES}" for model in "mno")
    + "\n"
    "first,cats,out,PASS,1.00,,fine,,wrong,FAIL,0.00,,No rhyme,,API error,ERROR,0.00,,,\n",
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_rows(save, read, report, name):
    rows = read(save(name, FORMS[name]))
    assert [(row.task, row.model, row.input, row.prompt, row.output, row.score) for row in rows] == [
        ("Rhyme {{ text }}", "m", "cats", "Rhyme cats", "out", None),
        ("Rhyme {{ text }}", "n", "cats", "Rhyme cats", "wrong", None),
    ]
    assert (len({row.item for row in rows}), report.failed_calls) == (1, 1)


def test_repeats_are_further_items_but_a_provider_listed_twice_is_two_models(save, read):
    rows = read(save("r.jsonl", [result(promptIdx=1), result(promptIdx=0), result(promptIdx=0)]))
    item = rows[0].item
    assert [(row.model, row.item) for row in rows] == [("m (2)", item), ("m", item), ("m", f"{item} #2")]


def test_chats_show_as_turns_and_a_long_text_shows_once(save, read):
    text = "word " * 50
    raw = f'[{{"role": "system", "content": "Rhyme."}}, {{"role": "user", "content": "{text}"}}]'
    (row,) = read(save("r.jsonl", [result(text=text, prompt={"raw": raw, "display": "chat"})]))
    assert (row.task, row.input, row.prompt) == ("chat", text, "System:\nRhyme.\n\nUser:\n[text]")


def test_the_category_comes_from_a_field(save, read):
    path = save("r.jsonl", [result(testCase={"metadata": {"category": "pets", "kind": "verse"}})])
    assert read(path)[0].category == "pets"
    assert read(path, columns={"category": "kind"})[0].category == "verse"
    with pytest.raises(StudyError, match=r"no field 'sort'.*'kind'"):
        read(path, columns={"category": "sort"})


def test_a_run_in_which_every_call_failed(save, read):
    with pytest.raises(StudyError, match="no reply to score"):
        read(save("r.jsonl", RESULTS[2:]))
