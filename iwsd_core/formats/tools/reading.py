"""Tells which tool wrote a file, and reads such files together, since some come in pairs."""

import csv
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.formats.tools import (
    alpaca_eval,
    inspect_log,
    label_studio,
    lm_eval,
    mt_bench,
    openai_batch,
    promptfoo,
)
from iwsd_core.formats.tools.glance import Glance, glance_at
from iwsd_core.formats.tools.tool_file import ToolFile

# Each has NAME, recognises(glance) and read(files). Label Studio is first: its data may be another tool's.
READERS = (label_studio, inspect_log, promptfoo, openai_batch, lm_eval, mt_bench, alpaca_eval)


def recognise(path: str | os.PathLike[str]) -> str | None:
    """The name of the tool that wrote the file. None for anything else, an unreadable file included."""
    try:
        reader = _reader_of(glance_at(Path(path)))
    except (StudyError, csv.Error, ValueError):
        return None
    return reader.NAME if reader else None


def read_tools(
    paths: Iterable[str | os.PathLike[str]],
    options: ReadOptions,
    report: Report,
    criteria: Sequence[str] = (),
) -> Iterator[Row]:
    """The rows of files that `recognise` has named."""
    files = defaultdict(list)
    for path in dict.fromkeys(map(Path, paths)):
        glance = glance_at(path)
        reader = _reader_of(glance)
        if reader is None:
            raise StudyError(f"{path.name} is not from any of {listing(known.NAME for known in READERS)}.")
        report.tools[path.name] = reader.NAME
        files[reader].append(ToolFile(path, reader.NAME, glance, options, report, criteria))
    found = False
    for reader, its_files in files.items():
        for row in reader.read(its_files):
            found = True
            yield row
        _account_for(its_files, report)
    if files and not found and not report.bad_count:
        raise StudyError(
            Message.joined(" ", [f"There is no reply to score in {listing(report.tools)}.", *report.warnings])
        )


def _account_for(files: Sequence[ToolFile], report: Report) -> None:
    report.extras |= {file.name: list(file.extras) for file in files if file.extras}
    unused = list(dict.fromkeys(name for file in files for name in file.scorers if not file.is_judge(name)))
    report.scorers += unused
    if unused:
        report.note(
            Message(
                f"{files[0].tool}'s automatic scores {listing(unused)} were left out. "
                "To use one as a judge, name it with ",
                Option("judge", "NAME"),
                ".",
            )
        )


def _reader_of(glance: Glance) -> ModuleType | None:
    return next((reader for reader in READERS if reader.recognises(glance)), None)
