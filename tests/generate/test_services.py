"""The ways in which real services depart from a plain chat completion."""

import pandas as pd
import pytest

from iwsd_core.errors import StudyError
from iwsd_core.formats.failures import blame
from iwsd_core.formats.reading import Reading
from iwsd_core.generate import generate, load_plan
from tests.generate.replies import completion, error, outputs

QUICKLY = {"retry-after-ms": 1}


def test_reasoning_tokens_cost_and_latency_have_columns_of_their_own(server, plan_of, out):
    thinking = {"type": "thinking", "thinking": [{"type": "text", "text": "Hm."}]}
    replies = {
        "tags": completion("<think>\nHm.\n</think>\n\nYes."),
        "part": completion([thinking, {"type": "text", "text": "Yes."}]),
        "field": completion("Yes.", reasoning_content="Hm."),
        "priced": completion(
            "Yes.", usage={"prompt_tokens": 7, "completion_tokens": 2, "cost": 0.5}, reasoning="Hm."
        ),
    }
    server.answer = replies.get
    generate(plan_of(replies), out)
    first = out.read_bytes()
    table = pd.read_csv(out)
    assert (set(table.output), set(table.reasoning)) == ({"Yes."}, {"Hm."})
    assert table[["input_tokens", "output_tokens", "cost"]].dropna().to_numpy().tolist() == [[7, 2, 0.5]]
    assert table.latency.between(0, 60).all()
    assert (generate(plan_of(replies), out).made, out.read_bytes()) == (0, first)


def test_a_retry_waits_as_long_as_it_is_told_and_latency_leaves_that_out(server, plan_of, out):
    replies = iter([error(429, headers={"Retry-After": 1}), error(503), completion("at last")])
    server.answer = lambda _: next(replies)
    generate(plan_of(["one"]), out)
    assert server.times[1] - server.times[0] >= 1 > pd.read_csv(out).latency[0]


def test_replies_that_the_first_release_saved_are_not_paid_for_again(server, plan_of, out):
    out.with_name("outputs.csv.replies").write_text(
        '\n["a62d145e9c88366806fa6b6c9c09e75d", "saved", "cut off"]'
    )
    generate(plan_of(["one"]), out)
    assert (outputs(out), server.requests) == ({"one": ("saved", "cut off")}, [])


@pytest.mark.parametrize("content", [None, "<think>Still thinking"])
def test_reasoning_that_uses_up_the_tokens_is_a_failure(server, plan_of, out, content):
    server.answer = lambda message: completion(content, "length") if message == "two" else completion("fine")
    summary = generate(plan_of(), out)
    assert (summary.failed, outputs(out)["two"], len(server.requests)) == (1, ("", ""), 2)
    assert [blame(row.error) for row in Reading(out) if row.error] == ["own"]
    assert "Raise max_tokens" in summary.problems[0]
    server.answer = completion
    assert generate(plan_of(), out).made == 1


def test_a_filter_refuses_one_text_and_the_model_goes_on(server, plan_of, out):
    recited = "content_filter: RECITATION"
    replies = {
        "moderated": error(403, code=403, metadata={"reasons": ["violence"], "flagged_input": "x"}),
        "recited": completion("It was the best of", recited),
        "no message": (200, {}, {"choices": [{"finish_reason": recited, "index": 0}]}),
        "fine": completion("Yes."),
    }
    server.answer = replies.get
    generate(plan_of(replies, "concurrency = 1"), out)
    assert [note for _, note in outputs(out).values()] == ["refused", "refused", "refused", ""]


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ((200, QUICKLY, {"error": {"code": 429, "message": "Slow down."}}), "error 429.*Slow down"),
        ((200, QUICKLY, {"error": "Overloaded."}), "Overloaded"),
        (completion("Half a", "insufficient_system_resource"), "insufficient_system_resource"),
        (completion("Half a", "error"), "broke off"),
    ],
)
def test_a_failure_that_comes_with_200_is_tried_again(server, plan_of, out, trouble, words):
    replies = iter([trouble, trouble, trouble, completion("Whole.")])
    server.answer = lambda _: next(replies)
    with pytest.raises(StudyError, match=words):
        generate(plan_of(["one"], "retries = 1"), out)
    generate(plan_of(["one"], "retries = 1"), out)
    assert outputs(out) == {"one": ("Whole.", "")}


@pytest.mark.parametrize(("words", "requests"), [("API key not valid.", 1), ("The input is too long.", 2)])
def test_an_error_in_a_list_is_quoted_and_a_bad_key_stops_the_model(server, plan_of, out, words, requests):
    server.answer = lambda _: (
        400,
        {},
        [{"error": {"code": 400, "message": words, "status": "INVALID_ARGUMENT"}}],
    )
    with pytest.raises(StudyError, match=words):
        generate(plan_of(top="concurrency = 1"), out)
    assert len(server.requests) == requests


def test_an_unknown_finish_reason_is_marked_and_named(server, plan_of, out):
    server.answer = lambda message: completion("Some", "tired" if message == "one" else "eos")
    assert "'tired' is unknown" in str(generate(plan_of(), out))
    assert outputs(out) == {"one": ("Some", "cut off"), "two": ("Some", "")}


def test_a_server_that_refuses_max_tokens_gets_its_newer_name(server, plan_of, out):
    refusal = error(400, "Unsupported parameter.", "unsupported_parameter", param="max_tokens")
    server.answer = lambda _: refusal if "max_tokens" in server.requests[-1] else completion("fine")
    assert generate(plan_of(top="concurrency = 1\nmax_tokens = 9"), out).made == 2
    assert [request.get("max_completion_tokens") for request in server.requests] == [None, 9, 9]


def test_what_the_environment_holds_for_openai_goes_to_no_other_address(server, plan_of, out, monkeypatch):
    monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", "X-Gateway: private-1\nauthorization: Bearer private-2")
    for name in ("ORG_ID", "PROJECT_ID", "API_KEY", "ADMIN_KEY"):
        monkeypatch.setenv(f"OPENAI_{name}", f"private-{name}")
    generate(plan_of(["one"]), out)
    assert "private" not in str(server.headers)
    path = out.with_name("plan.toml")
    path.write_text('texts = ["one"]\ntasks.a = "Do."\n[models.default]')
    generate(load_plan(path), out.with_stem("other"))
    assert {"x-gateway", "openai-organization", "openai-project"} <= server.headers[-1].keys()
