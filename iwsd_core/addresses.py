"""Where people reach the server."""

import ipaddress
import re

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


def link_to(token: str, url: str) -> str:
    return f"{checked_url(url)}/join/{token}"
