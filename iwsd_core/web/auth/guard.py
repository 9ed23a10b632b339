"""What holds for every request: same origin only, nothing loaded from elsewhere, files for researchers only."""

import posixpath
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection, Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from iwsd_core.web.auth.researchers import is_researcher
from iwsd_core.web.library import library

_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval' blob:; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "connect-src 'self' data: blob:; worker-src 'self' blob:; object-src 'none'; base-uri 'self'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}
_FOR_RESEARCHERS = ("/media", "/_stcore/upload_file", "/_stcore/metrics", "/_stcore/agent", "/api/researcher")


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._app
        if refusal := _refusal(HTTPConnection(scope)):
            answer = PlainTextResponse(refusal, 403) if scope["type"] == "http" else WebSocketClose(1008)
        await answer(scope, receive, send_with_headers)


def _refusal(connection: HTTPConnection) -> str | None:
    origin = connection.headers.get("origin")
    if origin is not None and connection.scope.get("method") not in ("GET", "HEAD"):
        ours = (connection.headers.get("host"), urlsplit(library().url).netloc)
        if origin.partition("://")[2] not in ours:
            return "Requests from other sites are refused."
    path = posixpath.normpath(connection.scope["path"]).removeprefix(library().base)
    if path.startswith(_FOR_RESEARCHERS) and not is_researcher(connection.cookies):
        return "Only the researcher may use this address."
    return None


async def limited_body(request: Request, most: int) -> bytes | None:
    """None if it is longer than `most` bytes, whatever its header claims."""
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            return None
    return body
