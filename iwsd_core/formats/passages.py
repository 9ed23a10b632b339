"""Lists and objects that were saved as the text of a cell, and lists of passages as readable text."""

import ast
import json
import re
import warnings
from collections.abc import Mapping
from typing import Any

from iwsd_core.formats.chat import is_chat
from iwsd_core.formats.report import Report
from iwsd_core.formats.values import as_text, checked

_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+["]""", re.DOTALL)
_TEXT_KEYS = ("page_content", "pageContent", "text", "content", "passage", "chunk")
_SENTENCE = re.compile(r"""[.!?…。！？؟।]["'”’»)\s]*\Z""")
_LONGEST_LITERAL = 1_000_000  # characters; Python's parser needs a hundred times that in memory


def structure(cell: object) -> Any:
    """The list or object in a cell, which may hold it as JSON or as Python prints it. Else the cell itself."""
    if not isinstance(cell, str) or not cell.startswith(("[", "{")) or not cell.rstrip().endswith(("]", "}")):
        return cell
    try:
        return checked(_parsed(cell), "", Report())
    except Exception:  # any text may begin with a bracket, and the parsers fail in many ways
        return cell


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except ValueError:
        if len(text) > _LONGEST_LITERAL:
            raise
    if not _QUOTED.sub("", text).strip("[] \r\n"):  # NumPy prints no commas, and Python would join the texts
        text = f"[{', '.join(_QUOTED.findall(text))}]"
    with warnings.catch_warnings(action="ignore"):  # of odd escapes
        value = ast.literal_eval(text)
    json.dumps(value)  # refuses sets, bytes and the like
    return value


def passages_text(cell: object) -> str:
    """Several passages are numbered, and set apart by blank lines. Anything else is plain text."""
    passages = structure(cell)
    if not isinstance(passages, list | tuple) or is_chat(passages):
        return as_text(cell)
    if not all(isinstance(passage, str | Mapping) for passage in passages):
        return as_text(cell)
    texts = [text for text in map(_passage, passages) if text.strip()]
    if len(texts) == 1:
        return texts[0]
    return "\n\n".join(f"[{number}] {text}" for number, text in enumerate(texts, 1))


def _passage(passage: str | Mapping[str, Any]) -> str:
    if isinstance(passage, str):
        return passage
    text = next((passage[key] for key in _TEXT_KEYS if isinstance(passage.get(key), str)), None)
    if text is None:
        return as_text(passage)
    return f"{passage['title']}\n{text}" if passage.get("title") else text


def sentences_text(cell: object) -> str | None:
    """A list of sentences as one text. None for anything else, such as a list of names."""
    if not isinstance(cell, list | tuple) or len(cell) < 2 or not all(isinstance(part, str) for part in cell):
        return None
    if sum(bool(_SENTENCE.search(part)) for part in cell) * 2 < len(cell):
        return None
    return " ".join(part.strip() for part in cell)
