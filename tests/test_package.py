import os
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "decision": set(),
    "formats": set(),
    "charts": set(),
    "methods": {"decision"},
    "generate": {"formats"},
    "lab": {"decision", "methods", "formats"},
    "study": {"decision", "methods", "formats", "charts", "lab"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    source = "\n".join(
        file.read_text(encoding="utf-8") for file in (ROOT / "iwsd_core" / package).rglob("*.py")
    )
    imported = set(re.findall(r"from iwsd_core\.(\w+)", source)) & {*MAY_IMPORT, "web", "cli"}
    assert imported <= MAY_IMPORT[package] | {package}
    assert "import streamlit" not in source
    assert package == "study" or "sqlite" not in source


def test_a_wheel_holds_what_the_demo_needs_and_no_study(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
        names = set(archive.namelist())
    wanted = [*(ROOT / "pages").glob("*.py"), ROOT / ".streamlit" / "config.toml"]
    assert {f"iwsd_core/{file.relative_to(ROOT).as_posix()}" for file in wanted} <= names
    assert {file.relative_to(ROOT).as_posix() for file in ROOT.glob("iwsd_core/*/assets/*")} <= names
    assert not [name for name in names if name.endswith(".db")]
    code = (
        "import pathlib, iwsd_core.demo.studies as demo;"
        "assert pathlib.Path(demo.__file__).is_relative_to(pathlib.Path.cwd());"
        "demo.make_demo(pathlib.Path('made'))"
    )
    subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True
    )
