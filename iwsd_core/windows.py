"""Where Windows differs: its shells, its files' names and its network drives."""

import re
import shlex
import sys
from pathlib import Path, PurePath

from iwsd_core.errors import StudyError

IS_WINDOWS = sys.platform == "win32"

_PLAIN_WORD = r"[\w./\\:=+-]+"
_ACTS_WITHIN_QUOTES = r'\$[\w({$?^:]|%.*%|[`"“”„\x00-\x1f]|\\$'  # in PowerShell or in cmd
_NETWORK_PATH = r"(?i)\\\\([?.]\\UNC\\|(?![?.]\\))"  # \\server\share, but not \\?\C:\
_DEVICE = r"(?i)(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?"


def quoted(*words: str) -> str:
    """As they are typed in this system's shell."""
    return " ".join(map(_for_powershell_and_cmd if IS_WINDOWS else shlex.quote, words))


def is_device_name(name: str) -> bool:
    """Windows keeps such names as "con" and "aux.db" from files."""
    return IS_WINDOWS and bool(re.fullmatch(_DEVICE, name))


def is_network_path(path: PurePath) -> bool:
    return bool(re.match(_NETWORK_PATH, str(path)))


def refuse_network_drive(path: Path) -> None:
    """SQLite's write-ahead log needs memory that every user of the file shares, which two computers do not."""
    if IS_WINDOWS and (is_network_path(path.absolute()) or _is_on_mapped_drive(path)):
        raise StudyError(
            f"'{path}' is on a network drive, where SQLite cannot keep a study safe from damage. Keep the study "
            "in a folder on this computer. Others reach it through `iwsd serve`, and backups may go on the drive."
        )


def _is_on_mapped_drive(path: Path) -> bool:
    try:
        return is_network_path(path.resolve())
    except OSError:  # whoever opens it will say what is wrong
        return False


def _for_powershell_and_cmd(word: str) -> str:
    if re.fullmatch(_PLAIN_WORD, word):
        return word
    return "NAME" if re.search(_ACTS_WITHIN_QUOTES, word) else f'"{word}"'  # no quoting is safe in both
