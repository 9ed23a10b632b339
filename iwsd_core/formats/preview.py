"""A look at the start of files before they are imported, for a page where people match their columns."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from iwsd_core.errors import Message, StudyError, excerpt
from iwsd_core.formats.columns import EXTRA, JUDGE, ROLES, SCORE_BY, SCORE_FOR, USUAL_NAMES, WIDE, given
from iwsd_core.formats.criteria import Criteria
from iwsd_core.formats.joining import text_files
from iwsd_core.formats.joining.rows import JoinedTables
from iwsd_core.formats.joining.survey import survey
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.matching.score_values import is_a_model
from iwsd_core.formats.reading import Reading
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.sources import may_have_sheets, open_table
from iwsd_core.formats.tools import label_studio
from iwsd_core.formats.tools.glance import glance_at
from iwsd_core.formats.tools.reading import read_tools, recognise
from iwsd_core.formats.tools.tool_file import CHOOSABLE, ToolFile
from iwsd_core.formats.values import as_text

LINES = "lines"  # the role of a text file that holds a model's outputs
UNUSED = "unused"  # of automatic scores that are no column, and so cannot be an extra
_SAMPLES = 3
_ANY_ROLE = (*ROLES, WIDE, JUDGE)


class Column(NamedTuple):
    name: str  # as an option would name it
    samples: list[str]
    role: str


@dataclass
class TablePreview:
    names: list[str]  # of the tables that have these columns
    columns: list[Column]
    roles: Sequence[str] = _ANY_ROLE  # that its columns can take


@dataclass
class Preview:
    tables: list[TablePreview] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)  # of the first file that has several
    criteria: list[str] = field(default_factory=list)  # in the first rows
    unsigned: list[str] = field(default_factory=list)  # the columns of scores that name no evaluator
    problems: list[str] = field(default_factory=list)  # what an import with these options would stop at

    def add(self, table: TablePreview) -> None:
        for earlier in self.tables:
            if [it.name for it in earlier.columns] == [it.name for it in table.columns]:
                earlier.names += table.names
                return
        self.tables.append(table)

    def add_criteria(self, names: Iterable[str]) -> None:
        for name in filter(None, dict.fromkeys(names)):
            if name.casefold() not in map(str.casefold, self.criteria):
                self.criteria.append(name)


def preview(reading: Reading) -> Preview:
    """As far as the files can be read. It shows every score and criterion, whatever the options keep."""
    shown, options = Preview(), replace(reading.options, criterion=None, scores=True)
    criteria = Criteria(None, Report(), reading.criteria, reading.scale)
    try:
        shown.sheets = _sheets([Path(it) for it in reading.sources if isinstance(it, str | Path)], options)
        found = survey(reading.sources, options, reading.adding)
        for match in JoinedTables(replace(found, text_files=[]), criteria, Report()).matches():
            _add_table(shown, match, is_alone=not found.others)
            _add_judges(shown, "Evaluators that are models", _models_among_people(match), options)
        _add_text_files(shown, found.text_files, options)
        _add_tool_files(shown, found.tool_files, options)
    except StudyError as error:
        shown.problems.append(Message(error))
    return shown


def _sheets(paths: list[Path], options: ReadOptions) -> list[str]:
    for path in paths:
        if not recognise(path) and may_have_sheets(path, options.encoding):
            with open_table(path, replace(options, sheet=None), Report()) as table:
                if len(table.sheets) > 1:
                    return table.sheets
    return []


def _add_table(shown: Preview, match: Match, is_alone: bool) -> None:
    table, ours = match.table, match.ours
    shown.add(TablePreview([" with ".join([table.name, *table.joined])], _columns(match)))
    shown.problems += filter(None, [table.doubt, *match.problems, match.lack if is_alone else None])
    if "criterion" in ours and "score" in ours:
        scored = (cells for cells in table.head if as_text(cells[ours["score"]]))
        shown.add_criteria(as_text(cells[ours["criterion"]]).strip() for cells in scored)
    signed = "evaluator" in ours and table.values(ours["evaluator"])
    if "score" in ours and table.values(ours["score"]) and not signed and "score_source" not in ours:
        shown.unsigned = list(dict.fromkeys([*shown.unsigned, *table.sources_of(ours["score"])]))


def _models_among_people(match: Match) -> list[str]:
    names = match.table.values(match.ours["evaluator"]) if "evaluator" in match.ours else []
    return list(filter(is_a_model, dict.fromkeys(map(as_text, names))))


def _add_judges(shown: Preview, title: str, names: list[str], options: ReadOptions) -> None:
    if names:
        columns = [Column(name, [], JUDGE if name in options.judges else UNUSED) for name in names]
        shown.add(TablePreview([title], columns, (JUDGE, UNUSED)))


def _columns(match: Match) -> list[Column]:
    """The file's own, in its order, each with what it has become."""
    table, first = match.table, match.table.as_read
    found = [
        (name, index)
        for index in range(len(table.columns))
        for name in table.sources_of(index)
        if name and (index not in table.holders or index in match.ours.values())
    ]
    order = {name: place for place, name in reversed(list(enumerate(first.columns)))}
    found.sort(key=lambda pair: order.get(pair[0], len(order)))
    columns: list[Column] = []
    met: Counter[str] = Counter()
    for name, index in found:
        places = [place for place, column in enumerate(first.columns) if column == name]
        values = first.values(places[min(met[name], len(places) - 1)]) if places else table.values(index)
        met[name] += 1
        if len(places) > 1 or met[name] == 1:
            unique = f"{name} ({met[name]})" if len(places) > 1 else name
            columns.append(Column(unique, _samples(values), _role(match, index)))
    return columns


def _role(match: Match, index: int) -> str:
    table = match.table
    role = next(
        (ours for ours, n in reversed(match.ours.items()) if n == index and ours in USUAL_NAMES), EXTRA
    )
    made = {ours for n, ours in table.roles.items() if n in table.origins and not table.origins[n]}
    sides = table.values(match.ours["side"]) if "side" in match.ours else []
    if role == "output" and sides and isinstance(sides[0], str):  # named after columns, not numbered
        return WIDE
    if role == "score" and made & {"evaluator", "criterion"}:
        return SCORE_BY if "evaluator" in made else SCORE_FOR
    return JUDGE if role == EXTRA and index in match.judges else role


def _samples(values: Iterable[object]) -> list[str]:
    return list(dict.fromkeys(excerpt(as_text(value), 80) for value in islice(values, 50)))[:_SAMPLES]


def _add_text_files(shown: Preview, paths: list[Path], options: ReadOptions) -> None:
    """Each file is shown as a column."""
    if paths:
        roles = {
            path: ours
            for ours in ("input", "reference")
            for path in text_files.files_of(ours, paths, options)
        }
        lines = {path: text_files.lines_in(path, options, Report()) for path in paths}
        columns = [Column(path.name, _samples(lines[path]), roles.get(path, LINES)) for path in paths]
        shown.add(TablePreview(["Text files"], columns, (LINES, "input", "reference")))


def _add_tool_files(shown: Preview, paths: list[Path], options: ReadOptions) -> None:
    """Label Studio's data is a table. Other tools say which text is which, and leave only their fields open."""
    others = []
    for path in paths:
        if recognise(path) == label_studio.NAME:
            file = ToolFile(path, label_studio.NAME, glance_at(path), options, Report())
            match, criteria = label_studio.look_at(file)
            _add_table(shown, match, is_alone=True)
            shown.add_criteria(criteria)
        else:
            others.append(path)
    if others:
        _add_fields(shown, others, options)


def _add_fields(shown: Preview, paths: list[Path], options: ReadOptions) -> None:
    report, plain = Report(), ReadOptions(model=options.model or "{file}", encoding=options.encoding)

    def matched() -> dict[str, str]:
        return {theirs: ours for match in report.matches.values() for ours, theirs in match.items()}

    fields: dict[str, list[object]] = defaultdict(list)
    for row in read_tools(paths, plain, report):
        named = {theirs: getattr(row, ours) for theirs, ours in matched().items()}
        for name, value in {**named, **row.extras}.items():
            if len(fields[name]) < _SAMPLES:
                fields[name].append(value)
    roles = {theirs: ours for theirs, ours in matched().items() if ours not in options.columns}
    roles |= {theirs: ours for ours in CHOOSABLE for theirs in given(options, ours)}
    roles |= dict.fromkeys(options.judges, JUDGE)
    columns = [Column(name, _samples(fields[name]), roles.get(name, EXTRA)) for name in fields]
    names = [f"{name} (read as {tool})" for name, tool in report.tools.items()]
    shown.add(TablePreview(names, columns, (*CHOOSABLE, JUDGE, EXTRA)))
    _add_judges(shown, "Automatic scores", [name for name in report.scorers if name not in fields], options)
