"""Finds how a text file is encoded."""

import codecs
import re
from functools import partial
from itertools import chain
from typing import BinaryIO

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.report import Report
from iwsd_core.formats.tables.code_pages import WESTERN, likely_code_pages

CHUNK = 1 << 20
SAMPLE = 100_000  # bytes that a code page is judged by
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
    # Without a mark, UTF-16 shows by the zero byte in each character of the header.
    start = head[:32]
    for zeros, others, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        if zeros.count(0) - others.count(0) > len(zeros) / 2:
            return encoding
    if b"\0" in start:
        raise StudyError(f"{name} is not a table. Give a CSV, TSV, JSON, JSONL, Parquet or XLSX file.")
    sample = _legacy_lines(file, head)
    return _code_page(sample, name, report) if sample else "utf-8"


def _legacy_lines(file: BinaryIO, head: bytes) -> bytes:
    """A sample of the lines beyond ASCII, or nothing if they are UTF-8."""
    sample = b""
    for chunk in chain([head], iter(partial(file.read, CHUNK), b"")):
        if chunk.isascii():
            continue
        chunk += file.readline(CHUNK)
        if not sample and _is_mostly_utf8(chunk):
            break
        sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii()) + b"\n"
        if len(sample) > SAMPLE:
            return sample[: sample.index(b"\n", SAMPLE)]
    return sample


def _is_mostly_utf8(chunk: bytes) -> bool:
    """A few stray bytes in UTF-8 are damage, to be named by line, and no sign of a code page."""
    text = chunk.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") - chunk.count("\ufffd".encode()) < beyond_ascii / 3


def _code_page(sample: bytes, name: str, report: Report) -> str:
    pages, clear = likely_code_pages(sample)
    beyond_ascii = re.findall(rb"[\w\x80-\xff]*[\x80-\xff][\w\x80-\xff]*", sample[:2000])
    word = max(beyond_ascii, key=len, default=b"\x80")[:30]  # for the user to check
    if clear:
        report.warn(
            Message(
                f"{name} is not UTF-8, and was read as {pages[0]}, which gives "
                f"'{word.decode(pages[0], 'ignore')}'. If that is wrong, name its encoding with ",
                Option("encoding"),
                ".",
            )
        )
        return pages[0]
    readings = {word.decode(page, "ignore"): page for page in reversed([*pages[:4], WESTERN])}
    choices = [
        Message(Option("encoding", page), f" gives '{text}'") for text, page in reversed(readings.items())
    ]
    raise StudyError(
        Message(
            f"{name} is not UTF-8, and its encoding is unclear. Save it as UTF-8, or name the encoding: ",
            Message.joined(", ", choices),
            ".",
        )
    )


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
        Message(
            f"{name}, line {line}: this is not {encoding.removesuffix('-sig').upper()} text. Save the whole "
            "file as UTF-8, or name its encoding, such as ",
            Option("encoding", "cp1252"),
            ".",
        )
    )


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise StudyError(
            Message(
                f"The encoding '{encoding}' is unknown. Give ",
                Option("encoding"),
                " a name such as utf-8, cp1252 or shift_jis.",
            )
        ) from None
    return encoding
