"""Researchers' links. They open a whole served folder or file, so their hashes lie beside the studies."""

import secrets
from pathlib import Path

from iwsd_core.errors import StudyError
from iwsd_core.study.team.links import digest, new_token

FILE_NAME = ".iwsd-researchers"  # a line a link: its hash, then a hash of what it opens


def mint(served: Path, revoke_earlier: bool = False) -> str:
    token, (file, scope) = new_token(), _place(served)
    try:
        if revoke_earlier and file.exists():
            file.write_text("".join(f"{line}\n" for line in _lines(file) if not line.endswith(scope)))
        with file.open("a") as links:
            links.write(f"{digest(token)} {scope}\n")
    except OSError as error:
        raise StudyError(
            f"Cannot write '{file}': {error.strerror}. Serve a folder you can write to."
        ) from error
    return token


def admits(served: Path, token: str) -> bool:
    file, scope = _place(served)
    wanted = f"{digest(token)} {scope}".encode()
    return bool(token) and any(secrets.compare_digest(line.encode(), wanted) for line in _lines(file))


def _place(served: Path) -> tuple[Path, str]:
    return (
        (served / FILE_NAME, "folder")
        if served.is_dir()
        else (served.parent / FILE_NAME, digest(served.name)[:16])
    )


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text(errors="replace").splitlines()
    except OSError:
        return []
