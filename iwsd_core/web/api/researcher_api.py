"""The routes behind the researcher's pages. `Guard` lets nobody else reach them."""

import shutil
import tempfile
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from urllib.parse import urlencode

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response

from iwsd_core.charts.board import board
from iwsd_core.charts.depth import depth
from iwsd_core.errors import StudyError
from iwsd_core.storage import files
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.transfer import export_tables, exporting
from iwsd_core.study.transfer.export_kinds import EXPORTS
from iwsd_core.study.views import views
from iwsd_core.web.api.score_api import NO_STORE
from iwsd_core.web.auth.join import notice
from iwsd_core.web.library import key_of, library

_OUTPUTS_LISTED = 30


def _on_study(route: Callable[[Request, Ledger], Response]) -> Callable[[Request], Response]:
    @wraps(route)
    def answer(request: Request) -> Response:
        ledger = library().study(request.path_params["study"])
        if ledger is None:
            return notice("No such study", "Its file may have been moved or renamed.", 404)
        try:
            return route(request, ledger)
        except StudyError as error:
            return notice("That did not work", str(error), 409)

    return answer


@_on_study
def decision(request: Request, ledger: Ledger) -> Response:
    version, category = views.version(ledger), request.path_params["category"]
    if request.query_params.get("have") == f"{version}-{category}":
        return Response(status_code=204, headers=NO_STORE)
    # A page that has nothing yet gets the answer at once, and the history with its next poll.
    body = _board_json(ledger, version, category, request.query_params.get("have") == "")
    return Response(body, headers=NO_STORE, media_type="application/json")


@lru_cache(maxsize=4)  # viewers of one study share the work
def _board_json(ledger: Ledger, version: str, category: int, hurry: bool) -> bytes:
    taken = views.take(ledger, hurry)
    in_depth = depth(taken, min(category, len(taken.categories) - 1)) if taken.scores else None
    shown = f"{version}-{category}" + "-hurried" * hurry
    return bytes(JSONResponse(board(taken) | {"depth": in_depth, "version": shown}).body)


@_on_study
def cell(request: Request, ledger: Ledger) -> Response:
    with ledger.reading():
        names = ledger.state().catalogue
    k, t, m = (request.path_params[axis] for axis in ("category", "task", "model"))
    if k >= len(names.categories) or t >= len(names.tasks) or m >= len(names.models):
        return JSONResponse([], 404)
    place = names.categories[k], names.tasks[t], names.models[m]
    with ledger.aside() as db:
        outputs, unread = (
            export_tables.cell_outputs(db, *place, _OUTPUTS_LISTED),
            views.unread_twins(db, *place),
        )
    for output in outputs:
        output["shared"] = output["score"] is not None and output["item"] in unread
    return JSONResponse(outputs, headers=NO_STORE)


def download_url(ledger: Ledger, what: str, ending: str, pseudonyms: bool = False) -> str:
    query = urlencode({"what": what, "format": ending} | ({"pseudonyms": 1} if pseudonyms else {}))
    return f"{library().base}/api/researcher/{key_of(ledger)}/download?{query}"


@_on_study
def download(request: Request, ledger: Ledger) -> Response:
    what, ending = request.query_params.get("what", ""), request.query_params.get("format")
    if (what, ending) != ("backup", "db") and (what not in EXPORTS or ending not in EXPORTS[what].endings):
        raise StudyError("There is no such download. Choose one on the Data page.")
    folder = Path(tempfile.mkdtemp(prefix="iwsd-"))
    file = folder / f"{ledger.path.stem}-{what}.{ending}"
    try:
        if what == "backup":
            files.back_up(ledger.path, file)
        else:
            exporting.export(ledger, file, what, "pseudonyms" in request.query_params)
    except BaseException:
        shutil.rmtree(folder)
        raise
    return FileResponse(
        file, filename=file.name, headers=NO_STORE, background=BackgroundTask(shutil.rmtree, folder)
    )
