"""A text file for each model, with a line for each item, and perhaps files of sources and of references."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice, repeat
from pathlib import Path

from iwsd_core.errors import Message, Option, StudyError, counted, listing
from iwsd_core.formats.columns import REFERENCE_WORDS, given, known_names, words
from iwsd_core.formats.opening import lines_of, open_text
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, for_file
from iwsd_core.formats.tables.csv_table import DELIMITERS
from iwsd_core.formats.tables.grid import known_count
from iwsd_core.formats.tables.sources import is_plain_text
from iwsd_core.formats.tables.table import HEAD_ROWS, Table, empty_file
from iwsd_core.formats.values import checked

_TABLES = {".csv", ".tsv", ".tab", ".psv"}
_SOURCES = {"source", "input", "prompt", "question", "article", "document", "doc", "src"}
_WORDS = {
    "input": _SOURCES | {word + "s" for word in _SOURCES},
    "reference": REFERENCE_WORDS | {"refs", "tgt"},
}


def has_lines(path: Path, options: ReadOptions) -> bool:
    """Whether nothing suggests a table: not the file's name, the options, or its first lines."""
    named = [ours for ours in options.columns if ours not in _WORDS]
    if _TABLES & set(map(str.lower, path.suffixes)) or options.delimiter or options.wide or named:
        return False
    if not is_plain_text(path):
        return False
    with open_text(path, options.encoding) as text:
        head = [line[:10_000] for line in islice(lines_of(text, path.name), HEAD_ROWS) if line.strip()]
    return bool(head) and not any(_is_table(head, delimiter, options) for delimiter in DELIMITERS)


def tables_of(paths: Sequence[Path], options: ReadOptions, report: Report) -> Iterator[Table]:
    """One for each model."""
    if not paths:
        return
    sources, references = (files_of(ours, paths, options) for ours in _WORDS)
    if len(sources) > 1:
        raise StudyError(
            Message(
                f"Any of {listing(path.name for path in sources)} could hold the source texts. Choose one with ",
                Option("column", f"input={sources[0].name}"),
                ", or none with ",
                Option("column", "input="),
                ".",
            )
        )
    lines = {path: lines_in(path, options, report) for path in paths}
    models = _models([path for path in paths if path not in (*sources, *references)], options)
    if not models:
        raise StudyError(
            f"{listing(path.name for path in paths)}: no file of a model's outputs is among these."
        )
    items = _count_items(lines)
    for path, model in models.items():
        columns = {"line": "item", "file name": "model", path.name: "output"}
        cells: list[Iterable[object]] = [count(1), repeat(model), lines[path]]
        if sources:
            columns[sources[0].name] = "input"
            cells.append(lines[sources[0]])
        if references:
            columns[", ".join(path.name for path in references)] = "reference"
            cells.append(zip(*(lines[path] for path in references), strict=False))
        rows = enumerate(islice(zip(*cells, strict=False), items), 1)
        table = Table(path.name, "line", list(columns), rows, roles=dict(enumerate(columns.values())))
        table.notes.append(f"each line is an output of '{model}'.")
        yield table


def _is_table(head: list[str], delimiter: str, options: ReadOptions) -> bool:
    try:
        rows = list(csv.reader(head, delimiter=delimiter))
    except csv.Error:
        return False
    known = known_names(options)
    if known_count(rows[0], known) == len(rows[0]) or any(known_count(cells, known) > 1 for cells in rows):
        return True
    names = all(len(cell.split()) <= 4 and not cell.rstrip().endswith((".", "!", "?")) for cell in rows[0])
    return len(rows[0]) > 1 and len(set(map(len, rows))) == 1 and (names or delimiter == "\t")


def files_of(ours: str, paths: Sequence[Path], options: ReadOptions) -> list[Path]:
    if ours not in options.columns:
        return [path for path in paths if _WORDS[ours] & set(words(path.name))]
    found = []
    for name in given(options, ours):
        named = [path for path in paths if Path(name).name in (path.name, path.stem)]
        if not named:
            option = Option("column", f"{ours}={name}")
            raise StudyError(
                Message(option, f" names none of the files {listing(path.name for path in paths)}.")
            )
        found += named
    return found


def _models(paths: list[Path], options: ReadOptions) -> dict[Path, str]:
    """By the files' names less their endings or, where those are alike, with them, or by their folders."""
    for names in (
        [for_file(options.model or "{file}", path.name) for path in paths],
        [path.name for path in paths],
        [path.resolve().parent.name for path in paths],
    ):
        if len(set(names)) == len(paths):
            return dict(zip(paths, names, strict=True))
    return {path: str(path) for path in paths}


def lines_in(path: Path, options: ReadOptions, report: Report) -> list[str]:
    with open_text(path, options.encoding, report) as text:
        lines = [checked(line.rstrip("\r\n"), path.name, report) for line in lines_of(text, path.name)]
    if not lines:
        raise empty_file(path.name)
    return lines


def _count_items(lines: dict[Path, list[str]]) -> int:
    """Last lines that are blank in every file are none."""
    filled = {
        path: max((n for n, line in enumerate(own, 1) if line.strip()), default=0)
        for path, own in lines.items()
    }
    longest = max(filled, key=filled.__getitem__)
    for path, own in lines.items():
        if len(own) < filled[longest]:
            raise StudyError(
                f"{longest.name} has {counted(filled[longest], 'line')}, but {path.name} has {len(own):,}. Text files "
                "are paired line by line, so give each one line for every item, or save the outputs as a table."
            )
    return filled[longest]
