"""Finds how a text file is encoded."""

import codecs
import re
from functools import partial
from typing import BinaryIO

from iwsd_core.errors import StudyError
from iwsd_core.formats.report import Report

CHUNK = 1 << 20
# UTF-32 comes first, because its mark begins like that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def detect_encoding(file: BinaryIO, name: str, given: str | None, report: Report) -> str:
    """A byte-order mark settles it, then the user's word, then the bytes themselves."""
    head = file.read(CHUNK)
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    if given:
        return _known(given)
    return "utf-8"


def undecodable(file: BinaryIO, name: str, encoding: str) -> StudyError:
    """The error for a file that stops being valid in its encoding, with the line where it does."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    line = 1
    for chunk in iter(partial(file.read, CHUNK), b""):
        sound, damaged, _ = decoder.decode(chunk).partition("\ufffd")
        line += len(re.findall(r"\r\n?|\n", sound))
        if damaged:
            break
    return StudyError(
        f"{name}, line {line}: this is not {encoding.removesuffix('-sig').upper()} text. Save the whole "
        "file as UTF-8, or name its encoding, such as --encoding cp1252."
    )


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise StudyError(
            f"The encoding '{encoding}' is unknown. Give --encoding a name such as utf-8, cp1252 or shift_jis."
        ) from None
    return encoding
