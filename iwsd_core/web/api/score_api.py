"""The routes behind the Score page."""

import re
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from iwsd_core.errors import StorageError, StudyError
from iwsd_core.study.scoring.seat import TicketKey, Worklist
from iwsd_core.study.study import Study
from iwsd_core.web.auth.access import NO_LINK, seat_of
from iwsd_core.web.auth.guard import limited_body
from iwsd_core.web.rendering import as_html
from iwsd_core.wording import promise

LARGEST_BODY = 1_000_000
NO_STORE = {"cache-control": "no-store"}

_TICKET_NAME = r"^[0-9]{1,15}-[0-9]{1,18}$"  # its id, and when it was issued

TicketName = Annotated[str, Field(pattern=_TICKET_NAME)]


class Answer(BaseModel, strict=True):
    key: str = Field(min_length=1, max_length=64)
    ticket: TicketName
    score: float | None  # None: a skip
    comment: str = ""
    seconds: float | None = Field(None, ge=0, allow_inf_nan=False)


class Sync(BaseModel, strict=True):
    seat: str
    answers: list[Answer] = Field([], max_length=20)
    have: list[TicketName] = Field([], max_length=900)
    active: bool = True
    recent: bool = False


async def sync(request: Request) -> Response:
    """Stores the page's answers, then returns its tickets. `saved` lists only what is on disk."""
    body = await limited_body(request, LARGEST_BODY)
    if body is None:
        return JSONResponse({"error": f"The request is larger than {LARGEST_BODY:,} bytes."}, 413)
    try:
        asked = Sync.model_validate_json(body)
    except ValidationError:
        return JSONResponse({"error": "The request is not one that the Score page sends."}, 400)
    reply, status = await run_in_threadpool(_sync, request.cookies, asked)
    return JSONResponse(reply, status, NO_STORE)


def _sync(cookies: dict[str, str], asked: Sync) -> tuple[dict[str, Any], int]:
    saved: list[str] = []
    refused: dict[str, str] = {}
    try:
        seated = seat_of(cookies, asked.seat)
        if seated is None or seated.study.view.settings().simulated:
            return {"error": NO_LINK}, 403
        study, seat = seated
        for answer in asked.answers:
            try:
                seat.answer(_key(answer.ticket), answer.score, answer.comment, answer.key, answer.seconds)
                saved.append(answer.key)
            except StorageError:
                raise
            except StudyError as error:
                refused[answer.key] = str(error)
        work = seat.worklist(set(map(_key, asked.have)), asked.active, asked.recent)
        page = _page(seat.name, work) | ({"promise": _promise(study)} if work.state == "done" else {})
    except StudyError:  # its words may name a path or a model, which an evaluator must not see
        return {"saved": saved, "refused": refused, "error": "The server cannot write to its disk."}, 503
    return {"saved": saved, "refused": refused, **page}, 200


def _page(name: str, work: Worklist) -> dict[str, Any]:
    """Tickets that the page has already go by name alone."""
    settings = work.settings
    return {
        **{"name": name, "state": work.state, "count": work.given, "quota": work.quota},
        **{"scale": settings.scale, "rubric": settings.rubric, "criterion": settings.criterion},
        "tickets": [
            {"id": _name(key), **(shown._asdict() if shown else {})} for key, shown in work.tickets.items()
        ],
        "gone": [_name(key) for key in work.gone],
        "recent": [
            {"id": _name(key), **shown._asdict(), "score": score, "comment": comment}
            for key, shown, score, comment in work.recent
        ],
    }


def _promise(study: Study) -> str:
    """In terms of the target, which was set before any score: the bound itself would hint at the standings."""
    if not study.view.meets_tolerance():
        return "Its method has settled on one of its guesses, which is no promise that this is the best."
    settings, categories = study.view.settings(), len(study.view.names().categories)
    return promise(
        settings.tolerance, settings.confidence, settings.each_category, categories, settings.scale.step
    )


def formatted(request: Request) -> Response:
    """A ticket's texts with their Markdown laid out."""
    name, ticket = request.path_params["ticket"], None
    with suppress(StudyError):
        seated = seat_of(request.cookies, request.query_params.get("seat", ""))
        if seated and re.fullmatch(_TICKET_NAME, name):
            ticket = seated.seat.ticket(_key(name))
    if not ticket:
        return JSONResponse({"error": NO_LINK}, 403)
    return JSONResponse({"input": as_html(ticket.input), "output": as_html(ticket.output)}, headers=NO_STORE)


def _key(name: str) -> TicketKey:
    return TicketKey(*map(int, name.split("-")))


def _name(key: TicketKey) -> str:
    return f"{key.id}-{key.issued}"
