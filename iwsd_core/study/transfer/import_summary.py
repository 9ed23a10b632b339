"""What an import found and did, for the person who asked for it."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from iwsd_core.errors import Message, Option, counted, listing
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK
from iwsd_core.methods.live.forecast import Forecast, forecast
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import person_rows, twin_rows
from iwsd_core.study.cache import Cache
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.transfer.importer import Importer
from iwsd_core.wording import cost_outlook


@dataclass(frozen=True)
class ImportSummary:
    """`str()` of it is a few plain lines."""

    outputs: int  # added
    scores: int  # added
    categories: list[str]  # of the whole study, as are the next three
    tasks: list[str]
    models: list[str]
    gaps: list[str]
    warnings: list[str]
    notes: list[str]  # how the files were read, and what was left out
    forecast: Forecast | None = field(default=None, compare=False)  # None if the study has none
    outlook: str = ""  # the forecast in words

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        if self.outputs or self.scores:
            head = f"{counted(self.outputs, 'new output')} and {counted(self.scores, 'earlier score')}."
        else:
            head = "Nothing added: the study already has all of these outputs. Its scores are kept."
        names = {"Categories": self.categories, "Tasks": self.tasks, "Models": self.models}
        return Message.joined(
            "\n",
            [
                head,
                *self.notes,
                *(
                    f"{kind} ({len(found)}): {listing(found)}"
                    for kind, found in names.items()
                    if found not in ([DEFAULT_CATEGORY], [DEFAULT_TASK])
                ),
                *(f"Gap: {gap}" for gap in self.gaps),
                *([] if self.gaps else ["No gaps: every model has an output for every item and task."]),
                *(Message("Warning: ", warning) for warning in self.warnings),
                *filter(None, [self.outlook]),
            ],
        )


def summarise(db: Connection, importer: Importer, report: Report, cache: Cache) -> ImportSummary:
    names, settings = cache.catalogue, cache.settings
    notes = [f"{file}: read as {tool}." for file, tool in report.tools.items()]
    for file, match in report.matches.items():
        pairs = [ours if ours == theirs else f"{ours} = '{theirs}'" for ours, theirs in match.items()]
        notes.append(f"Columns of {file}: {', '.join(pairs)}")
    if report.failed_calls:
        notes.append(f"Left out: {counted(report.failed_calls, 'failed call')}.")
    if importer.known and (importer.outputs or importer.scores):
        notes.append(f"Already in the study: {counted(importer.known, 'row')}.")
    notes += _sharing(twin_rows.count_repeats(db), importer.shared, settings.share_identical)
    evaluators = [person.name for person in person_rows.everyone(db) if not person.joined]
    warnings = [*report.warnings]
    if importer.sourceless:
        warnings.append(
            Message(
                f"Evaluators will see no source text or instruction beside {counted(importer.sourceless, 'output')}. "
                "If a column holds the source text, name it (",
                Option("column", "input=THEIRS"),
                ").",
            )
        )
    for kind, found in [
        ("categories", names.categories),
        ("tasks", names.tasks),
        ("models", names.models),
        ("evaluators", evaluators),
    ]:
        warnings += _lookalikes(kind, found)
    gaps = list(_gaps(names))
    gaps[5:] = [f"and {len(gaps) - 5} more"] if len(gaps) > 5 else []
    ahead = forecast(cache.method)
    outlook = cost_outlook(ahead, names.categories, settings.tolerance)
    if outlook and settings.scale.step != 1:
        outlook += " Targets and bounds are in points of 1-5."
    return ImportSummary(
        outputs=importer.outputs,
        scores=importer.scores,
        categories=names.categories,
        tasks=names.tasks,
        models=names.models,
        gaps=gaps,
        warnings=warnings,
        notes=notes,
        forecast=ahead,
        outlook=outlook,
    )


def _sharing(identical: int, shared_rows: int, is_on: bool) -> Iterator[str]:
    if shared_rows:
        yield f"Left out: {counted(shared_rows, 'score')} marked as shared, which nobody gave to that output."
    same = f"Identical to another model's for the same item and task: {counted(identical, 'output')}."
    if identical and is_on:
        yield f"{same} Such outputs share one score, so nobody reads a text twice."
    elif identical:
        share = Option("share-identical", "(share_identical=True)")
        yield Message(f"{same} With ", share, ", nobody has to score the same text twice.")


def _lookalikes(kind: str, names: Sequence[str]) -> Iterator[str]:
    alike = defaultdict(list)
    for name in names:
        alike["".join(unicodedata.normalize("NFKC", name).casefold().split())].append(name)
    for group in alike.values():
        if len(group) > 1:
            yield (
                f"The {kind} {listing(group)} differ only in case or spaces, and are kept apart. "
                "If they are one, spell them alike in the file."
            )


def _gaps(names: Catalogue) -> Iterator[str]:
    pool = names.pool
    _, first, rivals = np.unique(
        pool.item * len(names.tasks) + pool.task, return_index=True, return_counts=True
    )
    models_here = pool.present.sum(axis=2)
    if partial := int((rivals < models_here[pool.category[first], pool.task[first]]).sum()):
        yield f"in {counted(partial, 'place')}, an item has outputs from some models but not from all."
    if len(first) == len(pool.item) and models_here.max() > 1:
        yield "no two models share an item, so outputs cannot be compared side by side."
    lacking = ~pool.present & (models_here > 0)[..., None]
    for t, m in np.argwhere(lacking.any(axis=0)):
        where = np.array(names.categories)[lacking[:, t, m]]
        place = f" in {listing(where, 3)}" if pool.present[:, t, m].any() else ""
        yield f"'{names.models[m]}' has no outputs for '{names.tasks[t]}'{place}, so it never gets that task there."
    for t in np.flatnonzero((models_here == 0).any(axis=0)):
        where = np.array(names.categories)[models_here[:, t] == 0]
        yield f"the task '{names.tasks[t]}' has no outputs in {listing(where, 3)}."
