"""Everything that leaves a study as a file."""

import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from iwsd_core.blas import one_blas_thread
from iwsd_core.errors import StudyError, listing
from iwsd_core.formats.exports.hf_dataset import DatasetFacts, write_dataset
from iwsd_core.formats.exports.litellm import write_router
from iwsd_core.formats.exports.writing import replacing, write_table, write_text
from iwsd_core.study.status import status
from iwsd_core.study.status_text import promised, state_in_words, still_missing
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team.review import team_agreement
from iwsd_core.study.transfer import export_tables
from iwsd_core.study.transfer.export_kinds import EXPORTS
from iwsd_core.study.views import views

_PROGRESS_ROWS = 5000
_ASSIGNMENT_FACTS = (
    *("assignment", "state", "scores", "bound", "confidence", "simulated"),
    *("tolerance", "each_category", "borrowed"),
)


def export(
    ledger: Ledger,
    path: Path,
    what: str | None,
    pseudonyms: bool,
    progress: Callable[[int], object] | None = None,
) -> str:
    """Returns what was written."""
    what = what or {".html": "report", ".yaml": "litellm", ".yml": "litellm"}.get(
        path.suffix.lower(), "scores"
    )
    if what not in EXPORTS:
        raise StudyError(f"Cannot export '{what}'. Use one of: {listing(EXPORTS, 20)} (--what).")
    if path.exists() and path.samefile(ledger.path):
        raise StudyError(f"'{path}' is the study itself. Give the export another name.")
    if path.exists() and _was_imported(ledger, path.name):
        raise StudyError(
            f"The study's outputs came from '{path.name}', so it is kept. Give the export another name."
        )
    if what == "report":
        _report(ledger, path)
    elif what in ("assignment", "litellm"):
        _assignment(ledger, path, as_router=what == "litellm")
    elif what == "dataset":
        _dataset(ledger, path, pseudonyms)
    else:
        with ledger.aside() as db:
            if what in ("scores", "history"):
                table = export_tables.scores(db, pseudonyms=pseudonyms, history=what == "history")
            else:
                table = {
                    "outputs": export_tables.outputs,
                    "means": export_tables.means,
                    "pairs": export_tables.pairs,
                }[what](db)
            write_table(path, table.columns, _counted(table.rows, progress) if progress else table.rows)
    return what


def _was_imported(ledger: Ledger, name: str) -> bool:
    with ledger.aside() as db:
        return bool(db.execute("select 1 from outputs where instr(origin, ?) = 1", [f"{name},"]).fetchone())


def _counted(rows: Iterator[tuple[Any, ...]], progress: Callable[[int], object]) -> Iterator[tuple[Any, ...]]:
    for count, row in enumerate(rows, start=1):
        if count % _PROGRESS_ROWS == 0:
            progress(count)
        yield row


def _report(ledger: Ledger, path: Path) -> None:
    from iwsd_core.charts.report import report_html

    if path.suffix.lower() not in (".html", ".htm"):
        raise StudyError(f"The report is a web page. Name it '{path.stem}.html'.")
    with one_blas_thread():  # drawing is done outside the study's lock
        write_text(path, report_html(views.take(ledger)))


def _assignment(ledger: Ledger, path: Path, as_router: bool) -> None:
    with ledger.reading() as db:
        now = status(db, ledger.state())
    if as_router and not now.scores and now.state != "done":  # the other forms show their count of scores
        raise StudyError(
            "There are no scores yet, so the router would follow a mere guess. Score some first."
        )
    if as_router:
        remarks = [state_in_words(now), *filter(None, [promised(now)])]
        write_router(path, now.assignment, now.simulated, remarks, now.borrowed)
    elif path.suffix.lower() == ".json":
        facts = {name: getattr(now, name) for name in _ASSIGNMENT_FACTS}
        facts["category_bounds"] = {name: category.bound for name, category in now.categories.items()}
        facts["promise"] = " ".join(filter(None, [state_in_words(now), promised(now), still_missing(now)]))
        write_text(path, json.dumps(facts, ensure_ascii=False, indent=2) + "\n")
    else:
        taken = views.take(ledger)
        columns = {"category": str, "task": str, "model": str, "mean_score": float, "sure": float}
        rows = [
            (
                *(taken.categories[k], taken.tasks[t], taken.models[m]),
                round(float(taken.on_scale(taken.mean[k, t, m])), 3) if taken.scores else None,
                round(float(taken.sureness[k, t, m]), 3) if taken.scores else None,
                *(int(taken.counts[k, t, m]), taken.simulated),
                bool(taken.scores and not taken.counts[k, t, m]),
            )
            for k, t, m in zip(*taken.assignment.nonzero(), strict=True)
        ]
        write_table(path, columns | {"scored_outputs": int, "simulated": bool, "borrowed": bool}, rows)


def _dataset(ledger: Ledger, folder: Path, pseudonyms: bool) -> None:
    if folder.suffix.lower() == ".zip":
        with (
            tempfile.TemporaryDirectory() as scratch,
            replacing(folder) as file,
            ZipFile(file, "w") as archive,
        ):
            _dataset(ledger, Path(scratch) / "dataset", pseudonyms)
            for part in sorted((Path(scratch) / "dataset").iterdir()):
                archive.write(part, f"{folder.stem}/{part.name}")
        return
    settings, agreed = ledger.settings(), team_agreement(ledger)
    facts = DatasetFacts(
        name=ledger.path.stem,
        scale=settings.scale,
        rubric={
            settings.scale[0] + n * settings.step: ": ".join(level) for n, level in enumerate(settings.rubric)
        },
        criterion=settings.criterion or None,
        method=settings.method,
        adaptive=settings.method != "uniform",
        agreement=None if agreed.alpha is None else str(agreed),
        simulated=settings.simulated,
    )
    with ledger.aside() as db:
        write_dataset(folder, *export_tables.scores(db, pseudonyms=pseudonyms), facts)
