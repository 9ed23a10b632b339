import gzip
import json
import tracemalloc

import pandas as pd
import pytest

from iwsd_core.formats import sizes
from iwsd_core.formats.exports.writing import write_table
from iwsd_core.formats.reading import Reading
from tests.formats.helpers import refusal, save, values

COLUMNS = {"model": str, "output": str}


@pytest.mark.parametrize("extension", ["csv", "jsonl", "json", "parquet"])
def test_a_cell_may_reach_the_limit_but_not_pass_it(tmp_path, extension):
    path = tmp_path / f"a.{extension}"
    write_table(path, COLUMNS, [("a", "x" * sizes.MAX_CELL)])
    assert len(values(path, "output")[0]) == sizes.MAX_CELL
    write_table(path, COLUMNS, [("a", "x" * (sizes.MAX_CELL + 1))])
    assert "limit of 10,000,000 characters" in refusal(path)


@pytest.mark.parametrize("depth", [sizes.MAX_DEPTH + 1, 100_000])
@pytest.mark.parametrize("name", ["a.json", "a.jsonl"])
def test_deep_nesting_is_refused(tmp_path, name, depth):
    record = '{"model": "a", "output": ' + "[" * depth + "]" * depth + "}"
    assert "limit of 100 levels" in refusal(save(tmp_path, record, name))


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    assert "limit of 100 levels" in refusal(pd.DataFrame({"output": [loop], "model": ["a"]}))


def test_a_huge_gzip_file_is_refused_long_before_its_end(tmp_path):
    ten_megabytes = gzip.compress(b"a,x\n" * 2_500_000)
    path = save(tmp_path, gzip.compress(b"model,output\n") + ten_megabytes * 500, "a.csv.gz")
    assert "limit of 4 GB" in refusal(path)


def test_an_endless_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_LINE", 1000)
    assert "line over the limit" in refusal(save(tmp_path, "model,output\na," + "x" * 2000))


def test_formats_that_cannot_stream_have_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_WHOLE", 50_000)
    write_table(tmp_path / "a.xlsx", COLUMNS, [("a", "x" * 1000)] * 100)
    packed = save(tmp_path, gzip.compress(json.dumps([{"output": "x" * 100_000}]).encode()), "a.json.gz")
    for path in [tmp_path / "a.xlsx", packed]:
        assert "the limit for its format" in refusal(path)


@pytest.mark.parametrize("extension", ["csv", "jsonl", "parquet"])
def test_rows_stream_both_ways(tmp_path, extension):
    path, count, size = tmp_path / f"a.{extension}", 3000, 20_000
    tracemalloc.start()
    try:
        write_table(path, COLUMNS, (("a", str(number).ljust(size)) for number in range(count)))
        assert sum(1 for _ in Reading(path)) == count
        assert tracemalloc.get_traced_memory()[1] < count * size * 0.7
    finally:
        tracemalloc.stop()
