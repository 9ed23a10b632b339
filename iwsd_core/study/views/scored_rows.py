"""A study's outputs and overall scores as rows, for a replay."""

from collections.abc import Iterator

from iwsd_core.formats.row import Row
from iwsd_core.storage import Connection, export_queries
from iwsd_core.study.catalogue import Catalogue
from iwsd_core.study.study_file import read_settings


def scored_rows(db: Connection) -> Iterator[Row]:
    """A row for each output in play, and one more for each answer that counts for it."""
    settings = read_settings(db)
    in_play = Catalogue.load(db, settings).numbers >= 0
    for texts, details in export_queries.outputs(db):
        if in_play[details.id]:
            yield Row("", *texts, cost=details.cost, simulated=settings.simulated)
    for texts, details, score in export_queries.scores_by_item(db, settings.share_identical):
        if in_play[details.id]:
            yield Row(
                "", *texts, score.value, str(score.person), cost=details.cost, simulated=settings.simulated
            )
