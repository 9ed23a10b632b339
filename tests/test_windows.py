import os
import subprocess
from pathlib import PureWindowsPath

import pytest

from benchmarks.harness import IWSD, made_up_outputs
from iwsd_core import StudyError, windows
from iwsd_core.web.library import checked_name


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)


def test_network_paths_are_told_from_long_local_ones():
    remote = [
        r"\\server\share\x.db",
        "//server/share/x.db",
        r"\\?\UNC\server\share\x.db",
        r"\\wsl$\Debian\x.db",
    ]
    local = [r"C:\x.db", r"\x.db", r"\\?\C:\x.db", r"\\.\C:\x.db", r"\\?\Volume{1}\x.db"]
    assert [path for path in remote + local if windows.is_network_path(PureWindowsPath(path))] == remote


def test_a_suggested_command_means_the_same_in_powershell_and_cmd(on_windows):
    words = r"C:\a\x.db", "gpt-4.1", "Ana's café", "a&b", "cost ($)", "50 %", ""
    assert windows.quoted(*words) == r'''C:\a\x.db gpt-4.1 "Ana's café" "a&b" "cost ($)" "50 %" ""'''
    for acting in ("$(date)", "$name", "%PATH%", 'a" & b', "a`nb", "a\nb", "a b\\"):
        assert windows.quoted(acting) == "NAME"


def test_no_study_is_named_after_a_device(on_windows):
    assert checked_name("control") == "control"
    for name in ("con", "AUX.db", "com1"):
        with pytest.raises(StudyError, match="device"):
            checked_name(name)


def test_a_name_that_the_code_page_lacks_is_printed_all_the_same(make_study):
    study = make_study(made_up_outputs().replace("zebra-0", "通义"))
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [IWSD, "retire", study.path, "model", "通义"], env=legacy, capture_output=True, check=True
    )
    assert rb"\u901a\u4e49" in done.stdout
