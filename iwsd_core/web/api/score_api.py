"""The routes behind the Score page."""

from typing import Annotated, Any

from markdown_it import MarkdownIt
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from iwsd_core.errors import StudyError
from iwsd_core.storage.files import StorageError
from iwsd_core.study.scoring import answers
from iwsd_core.study.scoring import seat as desk
from iwsd_core.study.study_file import Ledger
from iwsd_core.web.auth.access import NO_LINK, Seat, seat_of
from iwsd_core.web.auth.guard import limited_body
from iwsd_core.wording import promise

LARGEST_BODY = 1_000_000
NO_STORE = {"cache-control": "no-store"}

# No HTML, images or links: nothing in an output can run, load or lead anywhere.
_MARKDOWN = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable(["table", "strikethrough"])
_MARKDOWN.disable(["image", "link", "autolink", "reference"])

TicketName = Annotated[str, Field(pattern=desk.TICKET_NAME)]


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
        seat = seat_of(cookies, asked.seat)
        if seat is None or seat.ledger.settings().simulated:
            return {"error": NO_LINK}, 403
        for answer in asked.answers:
            try:
                _store(seat, answer)
                saved.append(answer.key)
            except StorageError:
                raise
            except StudyError as error:
                refused[answer.key] = str(error)
        page = desk.desk(seat.ledger, seat.name, set(asked.have), asked.active, asked.recent)
        if page["state"] == "done":
            page["promise"] = _promise(seat.ledger)
    except StudyError:  # its words may name a path or a model, which an evaluator must not see
        return {"saved": saved, "refused": refused, "error": "The server cannot write to its disk."}, 503
    return {"saved": saved, "refused": refused, **page}, 200


def _promise(ledger: Ledger) -> str:
    """In terms of the target, which was set before any score: the bound itself would hint at the standings."""
    with ledger.reading():
        state = ledger.state()
        settings, categories = state.settings, len(state.catalogue.categories)
        if state.method.whole_rounds and (state.bound is None or state.bound > settings.tolerance):
            return "Its method has settled on one of its guesses, which is no promise that this is the best."
    return promise(settings.tolerance, settings.confidence, settings.each_category, categories, settings.step)


def _store(seat: Seat, answer: Answer) -> None:
    ticket = desk.own_ticket(seat.ledger, seat.name, answer.ticket).id
    if answer.score is None:
        answers.skip(seat.ledger, ticket, answer.comment)
    else:
        key = f"{ticket} {answer.key}"  # one person's keys cannot shadow another's
        answers.submit(seat.ledger, ticket, answer.score, answer.comment, key=key, seconds=answer.seconds)


def formatted(request: Request) -> Response:
    """A ticket's texts with their Markdown laid out."""
    try:
        seat = seat_of(request.cookies, request.query_params.get("seat", ""))
        ticket = seat and desk.own_ticket(seat.ledger, seat.name, request.path_params["ticket"])
    except StudyError:
        ticket = None
    if not ticket:
        return JSONResponse({"error": NO_LINK}, 403)
    return JSONResponse(
        {"input": _MARKDOWN.render(ticket.input), "output": _MARKDOWN.render(ticket.output)}, headers=NO_STORE
    )
