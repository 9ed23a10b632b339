"""Making a study from outputs, and adding more. Each happens whole or not at all."""

import secrets
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.formats.reading import Reading
from iwsd_core.storage import Connection, files
from iwsd_core.storage.rehearsal import rehearsing
from iwsd_core.storage.tables import study_row
from iwsd_core.study import configuring
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.names.in_settings import check_rubric, with_reference_price
from iwsd_core.study.scoring import rounds
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import StudyFile, read_settings
from iwsd_core.study.transfer.import_summary import ImportSummary, summarise
from iwsd_core.study.transfer.importer import Importer
from iwsd_core.windows import refuse_network_drive

_TABLE_ENDINGS = (".csv", ".tsv", ".json", ".jsonl", ".xlsx", ".parquet", ".gz")


def create_study(
    path: Path, reading: Reading, choices: Mapping[str, Any], dry_run: bool = False
) -> ImportSummary:
    """As `Study.create`, but it returns what the import found, and leaves the study closed."""
    if path.suffix.lower() in _TABLE_ENDINGS:
        raise StudyError(
            f"'{path}' is no name for a study. Give the study first, such as study.db, then the files."
        )
    refuse_network_drive(path)
    seed = choices.get("seed")
    settings = configuring.changed(
        Settings(), {**choices, "seed": secrets.randbits(32) if seed is None else seed}
    )
    with files.new_file(path, keep=not dry_run) as draft, closing(files.connect_for_import(draft)) as db:
        study_row.create(db, secrets.token_hex(8), path.name, settings.to_json())
        return _import_in_place(StudyFile(path, db), reading, replace=False, prices={})


def add(
    file: StudyFile, reading: Reading, dry_run: bool, replace: bool, prices: Mapping[str, float]
) -> ImportSummary:
    """It runs on a copy, so that people go on scoring, and then the new rows are brought over."""
    with file.reading():  # refuses a closed study
        pass
    with rehearsing(file.path) as rehearsal:
        copy = StudyFile(file.path, rehearsal.db)
        summary, changed = _import(copy, reading, replace, prices)
        if dry_run or not changed:
            return summary
        cache = copy.cache()
        if rehearsal.send_texts():
            with file.alone():
                if rehearsal.finish():
                    if rehearsal.kept_ids:
                        file.adopt(cache)
                    with file.writing() as db:
                        rounds.start_again(db, file.cache())
                    return summary
    return _import_in_place(file, reading.afresh(), replace, prices)  # the study changed meanwhile


def _import_in_place(
    file: StudyFile, reading: Reading, replace: bool, prices: Mapping[str, float]
) -> ImportSummary:
    with file.writing() as db:
        summary, _ = _import(file, reading, replace, prices)
        rounds.start_again(db, file.cache())
        return summary


def _import(
    file: StudyFile, reading: Reading, replace: bool, prices: Mapping[str, float]
) -> tuple[ImportSummary, bool]:
    """With whether it changed anything."""
    with file.writing() as db:
        importer = Importer(db, reading, replace)
        importer.run()
        if prices:
            _add_prices(db, prices)
        if importer.is_new_study and (settings := read_settings(db)).trade_off:
            names = Catalogue.load(db, settings)
            study_row.set_settings(db, with_reference_price(settings, names).to_json())
        changed = importer.changed or bool(prices)
        cache = file.rebuild() if changed else file.cache()
        check_rubric(db, cache.settings, cache.catalogue)
        return summarise(db, importer, reading.report, cache), changed


def _add_prices(db: Connection, prices: Mapping[str, float]) -> None:
    settings = read_settings(db)
    new = settings.changed({"prices": prices}).limits.prices
    study_row.set_settings(db, settings.changed({"prices": {**settings.limits.prices, **new}}).to_json())
    study_row.remember_settings(db)
