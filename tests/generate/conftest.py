import json
import os

import pytest

from iwsd_core.generate import load_plan
from tests.generate.mock_endpoint import MockEndpoint


@pytest.fixture
def server(monkeypatch):
    for name in list(os.environ):
        if name.upper().startswith("OPENAI_") or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    with MockEndpoint() as endpoint:
        monkeypatch.setenv("OPENAI_BASE_URL", endpoint.url)  # so that no test can reach a real one
        yield endpoint


@pytest.fixture
def plan_of(tmp_path, server):
    def plan_of(texts=("one", "two"), top="", model=""):
        path = tmp_path / "plan.toml"
        path.write_text(
            f'texts = {json.dumps(list(texts))}\n{top}\n[tasks]\nshout = "{{input}}"\n'
            f'[models.loud]\nbase_url = "{server.url}"\n{model}\n'
        )
        return load_plan(path)

    return plan_of


@pytest.fixture
def out(tmp_path):
    return tmp_path / "outputs.csv"
