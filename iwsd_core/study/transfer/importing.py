"""Making a study from outputs, and adding more. Each happens whole or not at all."""

import secrets
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.formats.reading import Reading
from iwsd_core.storage import files
from iwsd_core.storage.tables import study_row
from iwsd_core.study import configuring
from iwsd_core.study.scoring import rounds, tickets
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import StudyFile
from iwsd_core.study.transfer.import_summary import ImportSummary, summarise
from iwsd_core.study.transfer.importer import Importer

_TABLE_ENDINGS = (".csv", ".tsv", ".json", ".jsonl", ".xlsx", ".parquet", ".gz")


def create_study(
    path: Path, reading: Reading, choices: Mapping[str, Any], dry_run: bool = False
) -> ImportSummary:
    """As `Study.create`, but it returns what the import found, and leaves the study closed."""
    if path.suffix.lower() in _TABLE_ENDINGS:
        raise StudyError(
            f"'{path}' is no name for a study. Give the study first, such as study.db, then the files."
        )
    seed = choices.get("seed")
    settings = configuring.changed(
        Settings(), {**choices, "seed": secrets.randbits(32) if seed is None else seed}
    )
    with files.new_file(path, keep=not dry_run) as draft, closing(files.connect(draft)) as db:
        study_row.create(db, secrets.token_hex(8), path.name, settings.to_json())
        return add(StudyFile(path, db), reading)


def add(file: StudyFile, reading: Reading, dry_run: bool = False) -> ImportSummary:
    try:
        with file.writing() as db:
            importer = Importer(db, reading)
            importer.run()
            cache = file.rebuild() if importer.outputs or importer.scores else file.cache()
            tickets.release_repeats(db, cache)
            rounds.reuse_scored(db, cache)
            summary = summarise(db, importer, reading.report, cache)
            if dry_run:
                raise _RollBack
    except _RollBack:
        pass
    return summary


class _RollBack(Exception):
    pass
