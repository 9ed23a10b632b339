"""An open study file, with the cache that follows it."""

from pathlib import Path

from iwsd_core.storage import Connection
from iwsd_core.storage.tables import study_row, twin_rows
from iwsd_core.storage.transactions import Transactions
from iwsd_core.study.cache import Cache
from iwsd_core.study.hints.stored import record_features
from iwsd_core.study.settings import Settings


class StudyFile(Transactions):
    def __init__(self, path: Path, db: Connection | None = None) -> None:
        super().__init__(path, db)
        self._cache: Cache | None = None

    def cache(self) -> Cache:
        """Up to date with the file. Use it only inside `reading` or `writing`."""
        with self.reading() as db:
            cache, self._cache = self._cache, None  # one that fails half-way must not be kept
            saved = study_row.read(db)
            if cache is None or cache.revision != saved.revision:
                cache = Cache(db)
            elif cache.saved_settings != saved.settings:  # a change that the method need not hear of
                cache.saved_settings, cache.settings = saved.settings, Settings.from_json(saved.settings)
            cache.catch_up(db)
            self._cache = cache
            return cache

    def settings(self) -> Settings:
        with self.reading() as db:
            return read_settings(db)

    def rebuild(self) -> Cache:
        """After a change to outputs, settings or exclusions. Raises if the study no longer makes sense."""
        with self.writing() as db:
            settings = read_settings(db)
            twin_rows.record(db, settings.seen_extras)
            if settings.text_hints:
                record_features(db)
            study_row.raise_revision(db)
            return self.cache()

    def adopt(self, cache: Cache) -> None:
        """That of a copy whose events are the first of this file's. It spares building one again."""
        self._cache = cache

    def _after_upgrade(self, db: Connection) -> None:
        twin_rows.record(db, read_settings(db).seen_extras)
        record_features(db)

    def _remembered(self) -> object:
        return (self._cache.revision, self._cache.last_event) if self._cache else None

    def _forget(self) -> None:
        self._cache = None


def read_settings(db: Connection) -> Settings:
    return Settings.from_json(study_row.read(db).settings)
