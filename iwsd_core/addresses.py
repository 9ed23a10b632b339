"""Where people reach the server, and the secret links that let them in."""

import hashlib
import ipaddress
import re
import secrets

from iwsd_core.errors import Message, Option, StudyError

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8501
DEFAULT_URL = f"http://{DEFAULT_HOST}:{DEFAULT_PORT}"


def checked_url(url: str) -> str:
    """Without its last slash."""
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?(/[\w.~-]+)*/?", str(url)):
        raise StudyError(
            Message(f"The address '{url}' should look like https://example.org/iwsd (", Option("url"), ").")
        )
    return url.rstrip("/")


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach a server that listens there."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def new_token() -> str:
    return secrets.token_hex(20)


def digest(token: str) -> str:
    # The token is 160 random bits, so a fast unsalted hash leaves nothing to guess.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def link_to(token: str, url: str) -> str:
    return f"{checked_url(url)}/join/{token}"
