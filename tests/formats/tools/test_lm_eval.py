import pytest

from iwsd_core.errors import StudyError
from tests.formats.tools.records import harness_results, harness_sample

RUNS = ("2025-01-01T10-00-00.1", "2025-01-02T10-00-00.2")


def test_each_run_gets_its_own_model_and_the_raw_reply_once(save, read):
    paths = [save(f"results_{run}.json", harness_results(model_name=run[-1])) for run in RUNS]
    paths += [
        save(f"samples_quiz_hard_{run}.jsonl", [harness_sample(f"{run} Why?", filter=name) for name in "ab"])
        for run in reversed(RUNS)
    ]
    assert [row[1:8] for row in read(*paths, columns={"category": "level"})] == [
        ("easy", "quiz_hard-0", "quiz_hard", model, f"{RUNS[1]} Why?", "", " Because.") for model in "21"
    ]


@pytest.mark.parametrize(
    "context",
    [
        "<|im_start|>system\nYou are Zebra.<|im_end|>\n<|im_start|>user\nQ: Why?<|im_end|>\n<|im_start|>assistant\n",
        "<|start_header_id|>user<|end_header_id|>\n\nQ: Why?<|eot_id|><|start_header_id|>assistant<|end_header_id|>",
        "<s>[INST] <<SYS>>\nYou are Zebra.\n<</SYS>>\n\nQ: Why? [/INST]",
        "<bos><start_of_turn>user\nQ: Why?<end_of_turn>\n<start_of_turn>model\n",
        ['[{"role": "user", "content": "Q: Why?"}]'],
    ],
)
def test_a_chat_template_does_not_give_the_model_away(save, read, context):
    (row,) = read(save("zebra.jsonl", [harness_sample(context)]), model="{file}")
    assert (row.model, row.input) == ("zebra", "Q: Why?")


def test_an_older_run(save, read):
    (row,) = read(
        save("pretrained__m_quiz.json", [harness_sample(arguments=[["Q: Why?", {}]])]),
        save(
            "results.json",
            harness_results(config={"model": "hf", "model_args": "pretrained=lab/m,dtype=auto"}),
        ),
    )
    assert (row.task, row.model, row.input) == ("quiz", "lab/m", "Q: Why?")


def test_likelihoods_are_no_replies(save, read):
    sample = harness_sample(arguments=[["Q: Why?", " A"]], resps=[[["-1.5", "False"]]])
    with pytest.raises(StudyError, match="likelihoods"):
        read(save("samples.jsonl", [sample]), model="m")


@pytest.mark.parametrize(
    ("arguments", "models"),
    [
        (("revision=step1", "revision=step2"), ["m@step1", "m@step2"]),
        (("revision=main", "revision=v2"), ["m", "m@v2"]),
        (("dtype=auto", "dtype=auto,load_in_4bit=True"), ["m", "m (load_in_4bit=True)"]),
        (("revision=v2", "revision=v2"), ["m", "m"]),
        (("batch_size=1", "batch_size=2"), ["m", "m"]),
    ],
)
def test_variants_of_a_model_are_told_apart(save, read, arguments, models):
    paths = []
    for run, own in zip(RUNS, arguments, strict=True):
        totals = harness_results(model_name="m", config={"model_args": f"pretrained=m,{own}"})
        paths += [save(f"results_{run}.json", totals), save(f"samples_quiz_{run}.jsonl", [harness_sample()])]
    assert [row.model for row in read(*paths)] == models


def test_the_target_is_the_reference_and_each_filters_metric_can_be_a_judge(save, read):
    samples = [
        harness_sample(target=42, filter=name, exact_match=n) for n, name in enumerate(["strict", "loose"])
    ]
    (row,) = read(save("samples.jsonl", samples), model="m", judges=["exact_match", "exact_match,loose"])
    assert (row.reference, row.extras["level"]) == ("42", "easy")
    assert row.judged == [("exact_match", "", 0), ("exact_match,loose", "", 1)]
