"""What an import found and did, for the person who asked for it."""

import shlex
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from iwsd_core.errors import Message, Option, counted, listing
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import DEFAULT_CATEGORY, DEFAULT_TASK
from iwsd_core.methods.live.forecast import Forecast, forecast
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import output_rows, person_rows, score_rows, twin_rows
from iwsd_core.study.cache import Cache
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.names.lookalikes import closest
from iwsd_core.study.transfer.importer import Importer
from iwsd_core.wording import PLURALS, cost_outlook, incomplete_answers

_MOST_EXTRAS = 100  # that are named
_RARE = 3  # times fewer outputs than a like name has


class Lookalike(NamedTuple):
    """A name that the import brought, and the one that it may be a typo of."""

    kind: str
    name: str
    meant: str

    @property
    def merge(self) -> Option:
        return Option("rename", shlex.join(self))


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
    replaced: int = 0  # outputs with a new text
    outdated: int = 0  # scores of their old texts, which stop counting
    judged: int = 0  # automatic scores added or changed
    incomplete: int = 0  # answers in the whole study that lack a criterion
    criteria: list[str] = field(default_factory=list)  # of the whole study
    lookalikes: list[Lookalike] = field(default_factory=list)
    unpriced: list[str] = field(default_factory=list)  # new models, in a study with prices
    changed: bool = True

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        if self.changed:
            head = f"{counted(self.outputs, 'new output')} and {counted(self.scores, 'earlier score')}."
        else:
            head = "Nothing added: the study already has all of these outputs. Its scores are kept."
        names = {"Categories": self.categories, "Tasks": self.tasks, "Models": self.models}
        names["Criteria"] = self.criteria
        return Message.joined(
            "\n",
            [
                head,
                *self.notes,
                *(
                    f"{kind} ({len(found)}): {listing(found)}"
                    for kind, found in names.items()
                    if found not in ([], [DEFAULT_CATEGORY], [DEFAULT_TASK])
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
    for file, extras in report.extras.items():
        if extras:
            notes.append(f"Kept as extra columns of {file}: {listing(extras, _MOST_EXTRAS)}.")
    if report.failed_calls:
        notes.append(f"Left out: {counted(report.failed_calls, 'failed call')}.")
    outputs, scores = importer.outputs, importer.scores
    notes += report.notes
    if outputs.known and importer.changed:
        notes.append(f"Already in the study: {counted(outputs.known, 'row')}.")
    if outputs.repeated:
        notes.append(
            f"Merged: {counted(outputs.repeated, 'row')} with an earlier row's output, and no score that counts."
        )
    notes += _sharing(twin_rows.count_repeats(db), scores.shared, settings.share_identical)
    incomplete = score_rows.count_incomplete(db) if settings.criteria else 0
    outdated = score_rows.count_answers(db, list(outputs.replaced.values()))
    notes += _changes(importer, names, outdated, incomplete)
    evaluators = [person.name for person in person_rows.everyone(db) if not person.joined]
    warnings = [*report.warnings]
    if outputs.sourceless:
        warnings.append(
            Message(
                f"Evaluators will see no source text or instruction beside {counted(outputs.sourceless, 'output')}. "
                "If a column holds the source text, name it (",
                Option("column", "input=THEIRS"),
                ").",
            )
        )
    lookalikes = list(_typos(db, importer))
    for kind, found in zip(PLURALS, (names.categories, names.tasks, names.models, evaluators), strict=True):
        warnings += _spelled_alike(kind, found, lookalikes)
    misspelled = [it for it in lookalikes if _spelling(it.name) != _spelling(it.meant)]
    (notes if importer.is_new_study else warnings).extend(
        Message(f"The {it.kind} '{it.name}' may be a typo. ", _did_you_mean(it)) for it in misspelled
    )
    old_models = output_rows.sizes(db, "model", outputs.first_id)
    prices = settings.limits.prices if old_models else {}
    unpriced = [model for model in names.models if prices and model not in (*prices, *old_models)]
    if unpriced:
        lacks = f"The study has prices, but none for {listing(unpriced)}, which would count as "
        lacks += f"{'dear' if settings.trade_off else 'free'}. Give one with "
        warnings.append(Message(lacks, Option("price", "MODEL=AMOUNT"), "."))
    gaps = list(_gaps(names))
    gaps[5:] = [f"and {len(gaps) - 5} more"] if len(gaps) > 5 else []
    ahead = forecast(cache.method)
    outlook = cost_outlook(ahead, names.categories, settings.tolerance)
    if outlook and settings.scale.step != 1:
        outlook += " Targets and bounds are in points of 1-5."
    return ImportSummary(
        outputs=outputs.added,
        scores=scores.added,
        categories=names.categories,
        tasks=names.tasks,
        models=names.models,
        gaps=gaps,
        warnings=warnings,
        notes=notes,
        forecast=ahead,
        outlook=outlook,
        replaced=len(outputs.replaced),
        outdated=outdated,
        judged=importer.judged,
        incomplete=incomplete,
        criteria=[criterion.name for criterion in settings.criteria],
        lookalikes=lookalikes,
        unpriced=unpriced,
        changed=importer.changed,
    )


def _changes(importer: Importer, names: Catalogue, outdated: int, incomplete: int) -> Iterator[str]:
    if replaced := importer.outputs.replaced:
        yield (
            f"Replaced: {counted(len(replaced), 'output')}, with {counted(outdated, 'score')} "
            "of the old text. Such scores stop counting, and stay in the history."
        )
    if importer.judged:
        yield f"Automatic scores: {importer.judged:,}. They never count as a person's."
    for name in importer.outputs.shown:
        yield Message(
            f"Evaluators will see the {name}. To keep it from them, use ", Option("column", f"{name}="), "."
        )
    if incomplete:
        yield incomplete_answers(incomplete)
    for axis, retired in names.retired.items():
        if idle := [name for name in retired if name in importer.names[axis]]:
            yield f"The {axis} {listing(idle)} is retired, so its outputs are kept but not scored."


def _typos(db: Connection, importer: Importer) -> Iterator[Lookalike]:
    """A new name is held against the study's or, in a new study, against those with far more outputs.

    Of new names that differ only in case or spaces, the commonest is meant, or else the first.
    """
    for axis, brought in importer.names.items():
        old = list(output_rows.sizes(db, axis, importer.outputs.first_id))
        new = [name for name in brought if name not in old]
        sizes = Counter(output_rows.sizes(db, axis, output_rows.next_id(db)) if new else {})
        commonest: dict[str, str] = {}
        for name in sorted(new, key=lambda name: -sizes[name]):
            usual = old or [other for other, size in sizes.items() if size >= _RARE * sizes[name]]
            meant = commonest.setdefault(_spelling(name), closest(name, usual) or name)
            if meant != name:
                yield Lookalike(axis, name, meant)


def _did_you_mean(typo: Lookalike) -> Message:
    return Message(f"Did you mean '{typo.meant}'? If so, merge them with ", typo.merge, ".")


def _sharing(identical: int, shared_rows: int, is_on: bool) -> Iterator[str]:
    if shared_rows:
        yield f"Left out: {counted(shared_rows, 'score')} marked as shared, which nobody gave to that output."
    same = f"Identical to another model's for the same item and task: {counted(identical, 'output')}."
    if identical and is_on:
        yield f"{same} Such outputs share one score, so nobody reads a text twice."
    elif identical:
        share = Option("share-identical", "(share_identical=True)")
        yield Message(f"{same} With ", share, ", nobody has to score the same text twice.")


def _spelled_alike(kind: str, names: Sequence[str], typos: Sequence[Lookalike]) -> Iterator[str]:
    alike = defaultdict(list)
    for name in names:
        alike[_spelling(name)].append(name)
    for group in alike.values():
        if len(group) > 1:
            meant = next(
                (name for name in group if not any(it[:2] == (kind, name) for it in typos)), group[0]
            )
            apart = (
                f"The {PLURALS[kind]} {listing(group)} differ only in case or spaces, and are kept apart. "
            )
            other = next(name for name in group if name != meant)
            yield Message(apart, _did_you_mean(Lookalike(kind, other, meant)))


def _spelling(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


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
