"""The reply to a link that works: it sets the cookies, and leads to a page."""

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from iwsd_core.web.library import library

NO_STORE = {"cache-control": "no-store"}


def enter(request: Request, page: str, cookies: dict[str, str], seconds: int) -> Response:
    base = library().base
    secure = request.url.scheme == "https" or library().url.startswith("https:")
    response = RedirectResponse(f"{base}/{page}", 303, NO_STORE)
    for name, value in cookies.items():
        response.set_cookie(
            name, value, seconds, path=base or "/", secure=secure, httponly=True, samesite="lax"
        )
    return response
