"""JSON, indented, or with a sign that says why it does not parse."""

import json
import re

from iwsd_core.web.rendering.code import code_html
from iwsd_core.web.rendering.effort import Effort, TooMuchWork
from iwsd_core.web.rendering.exact import sign_html
from iwsd_core.web.rendering.faithful import checked

_OPENING = re.compile(r"""\s*(?:\[\s*)*(?:\{\s*(?:["']|\w+\s*:)|\[\s*"[^"\n]*"\s*,\s*")""")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[{}\[\],:]|[^\s{}\[\],:"]+')
_FLAT_LIST = re.compile(r"\[[-+\d\s.,eE]*\]")
_DEEPEST = 50


def is_meant_as_json(text: str) -> bool:
    return bool(_OPENING.match(text)) or (text.lstrip().startswith(("{", "[")) and not _fault(text))


def json_html(text: str, effort: Effort, keep_lines: bool = False) -> str:
    """With `keep_lines`, JSON that its writer has already spread over lines stays as it is."""
    if fault := _fault(text):
        is_json_lines = "\n" in text.strip() and not any(map(_fault, text.strip().split("\n")))
        sign = "" if is_json_lines else sign_html(f"This is not valid JSON: {fault}.")
        return sign + code_html(text, "json", effort, wrap=True)
    as_written = keep_lines and "\n" in text.strip()
    html = code_html(text if as_written else _indented(text, effort), "json", effort, wrap=True)
    return checked(html, text, effort)


def _fault(text: str) -> str:
    def refuse(constant: str) -> None:
        raise ValueError(f"it has no {constant}")

    try:
        json.loads(text, parse_constant=refuse, parse_int=str)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            return "it ends too soon"
        what = "more text follows" if error.msg == "Extra data" else "it goes wrong"
        return f"{what} at line {error.lineno}, character {error.colno}"
    except ValueError as error:
        return str(error)
    except RecursionError:
        raise TooMuchWork from None
    return ""


def _indented(text: str, effort: Effort) -> str:
    """Only blank space changes. `json.dumps` would respell numbers and escapes, and drop a repeated key."""
    pieces, depth, at = [], 0, 0
    while found := _TOKEN.search(text, at):
        effort.spend()
        token, at = found[0], found.end()
        if numbers := _FLAT_LIST.match(text, found.start()):  # a line for each would bury the rest
            token, at = "".join(numbers[0].split()).replace(",", ", "), numbers.end()
        depth += (token in ("{", "[")) - (token in ("}", "]"))
        if depth > _DEEPEST:
            raise TooMuchWork
        new_line = "\n" + "  " * depth
        if token in ("{", "[", ","):
            pieces.append(token + new_line)
        elif token in ("}", "]"):
            pieces.append(new_line + token)
        else:
            pieces.append(": " if token == ":" else token)
    return "".join(pieces)
