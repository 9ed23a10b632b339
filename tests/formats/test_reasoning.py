import pytest

from iwsd_core.formats.reasoning import split_reasoning


@pytest.mark.parametrize(
    ("text", "reasoning", "answer"),
    [
        ("<think>\nHm.\n</think>\n\nYes.", "Hm.", "Yes."),
        ("\n<THINKING>Hm.</THINKING> Yes.\n", "Hm.", "Yes.\n"),
        ("[THINK]Hm.[/THINK]Yes.", "Hm.", "Yes."),
        ("<think>\n\n</think>\n\nYes.", "", "Yes."),
        ("<think>One.</think><think>Two.</think>\n    return 1", "One.\n\nTwo.", "    return 1"),
        ("<think>Cut off in mid-", "Cut off in mid-", ""),
        ("The template opened it.\n</think>\n\nYes.", "The template opened it.", "Yes."),
    ],
)
def test_leading_reasoning_is_split_off(text, reasoning, answer):
    assert split_reasoning(text) == (reasoning, answer)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "  Yes.\n",
        "Such models write <think>\nand then\n</think>\nthe answer.",
        "Split it at `</think>` first.",
        "Look for this:\n```\n</think>\n```",
    ],
)
def test_any_other_text_stays_whole(text):
    assert split_reasoning(text) == ("", text)
