"""Making a study and changing what it holds. Each change happens whole or not at all."""

import secrets
from collections.abc import Mapping
from contextlib import closing
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.formats.reading import Reading
from iwsd_core.formats.row import ReadOptions
from iwsd_core.methods.registry import method_class
from iwsd_core.storage import files, schema
from iwsd_core.study.given_hypotheses import read_hypotheses
from iwsd_core.study.scoring import rounds, tickets
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import Ledger, read_settings, write_settings
from iwsd_core.study.transfer.import_summary import Summary, summarise
from iwsd_core.study.transfer.importer import Importer

READ_OPTIONS = {option.name for option in fields(ReadOptions)}
_TABLE_ENDINGS = (".csv", ".tsv", ".json", ".jsonl", ".xlsx", ".parquet", ".gz")
_FIXED = ("scale", "simulated")
_NOT_THE_METHODS = ("paused", "rubric", "criterion", "overlap")


def create(path: Path, reading: Reading, choices: Mapping[str, Any], dry_run: bool = False) -> Summary:
    if path.suffix.lower() in _TABLE_ENDINGS:
        raise StudyError(
            f"'{path}' is no name for a study. Give the study first, such as study.db, then the files."
        )
    seed = choices.get("seed")
    settings = _changed(Settings(), {**choices, "seed": secrets.randbits(32) if seed is None else seed})
    with files.new_file(path, keep=not dry_run) as draft, closing(files.connect(draft)) as db:
        schema.migrations.apply(db)
        db.execute(
            "insert into study (uid, settings, home) values (?, ?, ?)",
            [secrets.token_hex(8), settings.to_json(), path.name],
        )
        return add(Ledger(path, db), reading)


def add(ledger: Ledger, reading: Reading, dry_run: bool = False) -> Summary:
    try:
        with ledger.writing() as db:
            importer = Importer(db, reading)
            importer.run()
            state = ledger.rebuild() if importer.outputs or importer.scores else ledger.state()
            tickets.release_repeats(db, state)
            rounds.reuse_scored(db, state)
            summary = summarise(db, importer, reading.report, state)
            if dry_run:
                raise _RollBack
    except _RollBack:
        pass
    return summary


def configure(ledger: Ledger, changes: Mapping[str, Any]) -> None:
    with ledger.writing() as db:
        before = read_settings(db)
        after = _changed(before, changes)
        for name in _FIXED:
            if getattr(after, name) != getattr(before, name):
                raise StudyError(
                    f"A study's '{name}' cannot change once it is made. Make a new study instead."
                )
        write_settings(db, after)
        if after.method != before.method:  # what was dealt belongs to the old method's rounds
            db.execute("update tickets set state = 'released' where state = 'open'")
        if after != replace(before, **{name: getattr(after, name) for name in _NOT_THE_METHODS}):
            state = ledger.rebuild()
            tickets.release_repeats(db, state)
            rounds.reuse_scored(db, state)


def _changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    changes = dict(changes)
    if "hypotheses" in changes:
        given = changes["hypotheses"]
        changes["hypotheses"] = () if given is None else read_hypotheses(given)
    if changes.get("weights", {}) is None:
        changes["weights"] = {}
    changed = settings.changed(changes)
    if changes.get("hypotheses") and not method_class(changed.method).whole_rounds:
        raise StudyError(
            f"'{changed.method}' takes no list of hypotheses. Choose 'iwsd-du' (--method), or give none."
        )
    return changed


class _RollBack(Exception):
    pass
