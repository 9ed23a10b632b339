import json

import pytest

from iwsd_core.errors import StudyError
from iwsd_core.formats import sizes
from iwsd_core.formats.tools.inspect_log import zipfile
from tests.formats.tools.records import inspect_log, inspect_sample, turn


@pytest.fixture
def pack(tmp_path):
    def pack(members, compression=zipfile.ZIP_ZSTANDARD):
        with zipfile.ZipFile(tmp_path / "log.eval", "w", compression) as archive:
            for name, value in {"_journal/start.json": inspect_log(), **members}.items():
                archive.writestr(name, json.dumps(value))
        return tmp_path / "log.eval"

    return pack


def test_a_sample_shows_what_was_asked_and_nothing_of_its_provider(save, read):
    sample = inspect_sample(
        input=[turn("user", "attachment://ab")],
        reply=[{"type": "reasoning", "reasoning": "Hm."}, {"type": "text", "text": "B"}],
        stop="max_tokens",
        messages=[turn("system", "Be brief."), turn("user", "Choose.\nWhy?\nA) no\nB) yes")],
        attachments={"ab": "Why?"},
        metadata={"category": "logic"},
    )
    (row,) = read(save("log.json", inspect_log(sample)))
    assert (row.category, row.task, row.model, row.input) == ("logic", "quiz", "lab/m", "Why?")
    assert (row.prompt, row.output, row.note) == (
        "Be brief.\n\nChoose.\n[the text]\nA) no\nB) yes",
        "B",
        "cut off",
    )


def test_shuffled_runs_line_up_and_errors_are_counted(save, read, report):
    first = inspect_log(inspect_sample(1, "A?"), inspect_sample(2, "B?"))
    second = inspect_log(inspect_sample(1, "B?"), inspect_sample(2, "A?", error={"message": "x"}), model="n")
    rows = read(save("m.json", first), save("n.json", second))
    assert (len(rows), report.failed_calls) == (3, 1)
    assert rows[0].item != rows[1].item == rows[2].item


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_ZSTANDARD])
def test_an_archive_with_epochs(pack, read, compression):
    members = {f"samples/1_epoch_{epoch}.json": inspect_sample(reply=f"try {epoch}") for epoch in (2, 1)}
    first, second = read(pack(members, compression))
    assert (first.output, second.output, second.item) == ("try 1", "try 2", f"{first.item} #2")


def test_a_sample_in_pieces(pack, read):
    pieces = {
        "sample.json": inspect_sample(input="attachment://1", message_refs=[[1, 2]]),
        "metadata.json": {"category": "logic"},
        "messages/0.json": [turn("system", "For the grader."), turn("system", "attachment://0")],
        "attachments/0.json": ["Be brief."],
        "attachments/1.json": ["Why?"],
    }
    (row,) = read(pack({f"samples/1_epoch_1/{name}": piece for name, piece in pieces.items()}))
    assert (row.category, row.input, row.prompt, row.output) == ("logic", "Why?", "Be brief.", "Because.")


def test_an_empty_huge_or_cut_archive_is_refused(pack, read, monkeypatch):
    with pytest.raises(StudyError, match="holds no samples"):
        read(pack({}))
    path = pack({"samples/1_epoch_1.json": inspect_sample(reply="x" * 2000)})
    monkeypatch.setattr(sizes, "MAX_WHOLE", 1000)
    with pytest.raises(StudyError, match="more than the limit"):
        read(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(StudyError, match="damaged or unfinished"):
        read(path)
