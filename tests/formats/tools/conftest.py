import json

import pytest

from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tools.reading import read_tools


@pytest.fixture
def save(tmp_path):
    """Saves text as it is, and anything else as JSON or, by the file's name, JSONL."""

    def save(name, content):
        if not isinstance(content, str):
            lines = name.endswith(".jsonl")
            content = "\n".join(map(json.dumps, content)) if lines else json.dumps(content, indent=1)
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, "utf-8", newline="")
        return path

    return save


@pytest.fixture
def report():
    return Report()


@pytest.fixture
def read(report):
    def read(*paths, **options):
        rows = list(read_tools(paths, ReadOptions(**options), report))
        report.raise_if_bad()
        return rows

    return read
