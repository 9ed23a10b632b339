"""Researchers' links. They open a whole served folder or file, so their hashes lie beside the studies."""

import secrets
import time
from collections.abc import Mapping
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response

from iwsd_core.addresses import digest, new_token
from iwsd_core.errors import StudyError
from iwsd_core.web.auth.entering import enter
from iwsd_core.web.library import library

FILE_NAME = ".iwsd-researchers"  # a line a link: its hash, then a hash of what it opens
_PASS_SECONDS = 12 * 3600
# A browser sends a cookie to every port of a host. So it holds no link, but a pass that only this process knows.
_passes: dict[str, tuple[str, float]] = {}  # by the pass's hash: the link's token, and when the pass ends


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


def sign_in(token: str, request: Request) -> Response:
    page = "score" if request.query_params.get("page") == "score" else ""
    new_pass = new_token()
    _passes[digest(new_pass)] = token, time.time() + _PASS_SECONDS
    return enter(request, page, {_cookie(): new_pass}, _PASS_SECONDS)


def is_researcher(cookies: Mapping[str, str]) -> bool:
    token, end = _passes.get(digest(cookies.get(_cookie(), "")), ("", 0))
    return time.time() < end and admits(library().served, token)


def _cookie() -> str:
    # Cookies ignore ports, so two servers on one machine need different names.
    return f"iwsd_researcher_{digest(str(library().served))[:8]}"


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
