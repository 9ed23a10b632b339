import pytest

from iwsd_core import Study, StudyError
from tests.formats.helpers import save

TABLE = (
    'item,model,output,evaluator,score\n007,a,=1+1,ana,4\n007,b,NA,ana,2\n7,a,"日本語\n""é""",ben,5\n7,b,,,\n'
)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "jsonl", "parquet"])
def test_a_study_made_from_an_export_has_the_same_scores(tmp_path, extension):
    export = tmp_path / f"scores.{extension}"
    with Study.create(tmp_path / "a.db", save(tmp_path, TABLE)) as first:
        first.export(export)
        with Study.create(tmp_path / "b.db", export) as second:
            assert second.scores().equals(first.scores())
            assert second.scores()["output"].tolist() == ["=1+1", "NA", '日本語\n"é"']
            assert second.scores()["item"].tolist() == ["007", "007", "7"]


def test_the_same_file_twice_adds_nothing(tmp_path):
    path = save(tmp_path, TABLE)
    with Study.create(tmp_path / "a.db", path) as study:
        assert "Nothing added" in str(study.add(path))
        assert study.status().scores == 3


def test_two_outputs_for_one_place_are_refused_naming_both_rows(tmp_path):
    with pytest.raises(StudyError, match=r"line 7: .* different output in outputs\.csv, line 2"):
        Study.create(tmp_path / "a.db", save(tmp_path, TABLE + "007,a,other,,\n"))
    assert not (tmp_path / "a.db").exists()
