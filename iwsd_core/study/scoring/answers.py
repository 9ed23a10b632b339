"""Storing what an evaluator says to a ticket: a score, a correction or a skip."""

import time
from numbers import Integral

from iwsd_core.errors import StudyError
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import person_rows, score_rows, ticket_rows
from iwsd_core.storage.tables.score_rows import NewScore
from iwsd_core.storage.tables.ticket_rows import TicketRow
from iwsd_core.study.cache import Cache
from iwsd_core.study.scoring import rounds, tickets
from iwsd_core.study.study_file import StudyFile

LONGEST_COMMENT = 5000


def submit(
    file: StudyFile,
    ticket_id: int,
    score: float,
    comment: str | None = None,
    *,
    key: str | None = None,
    seconds: float | None = None,
) -> None:
    """A `key` seen before stores nothing.

    A correction with no comment keeps the earlier one.
    """
    comment = None if comment is None else _checked(comment)
    with file.writing() as db:
        cache = file.cache()
        value, ticket = cache.settings.scale.checked(score), _look_up(db, ticket_id)
        if key and score_rows.has_key(db, key):
            return
        if comment is None:
            earlier = score_rows.given_by(db, ticket.person, ticket.output)
            comment = earlier[-1].comment if earlier else ""
        details = comment, time.time(), seconds, ticket.round, ticket.probability, key
        score_rows.append(db, NewScore(ticket.output, ticket.person, value, *details))
        ticket_rows.mark_scored(db, ticket)
        _after_answer(db, cache, ticket)
        rounds.reuse_scored(db, cache)


def skip(file: StudyFile, ticket_id: int, comment: str = "") -> None:
    """A score already given stands."""
    comment = _checked(comment)
    with file.writing() as db:
        ticket = _look_up(db, ticket_id)
        ticket_rows.release_unscored(db, ticket.person, ticket.output)
        if not score_rows.given_by(db, ticket.person, ticket.output):
            ticket_rows.mark_skipped(db, ticket.id, comment)
        _after_answer(db, file.cache(), ticket)


def _after_answer(db: Connection, cache: Cache, ticket: TicketRow) -> None:
    # After a late answer, she may hold the same text under another model.
    if twins := [twin for twin in cache.twins.of(ticket.output) if twin != ticket.output]:
        ticket_rows.release_outputs(db, ticket.person, twins)
    tickets.renew_lease(db, person_rows.by_id(db, ticket.person))


def _look_up(db: Connection, ticket_id: int) -> TicketRow:
    is_id = isinstance(ticket_id, Integral) and 0 < ticket_id < 2**63
    if not is_id or not (ticket := ticket_rows.by_id(db, int(ticket_id))):
        raise StudyError(f"There is no ticket {ticket_id!r}. Use the id of one that `next` returned.")
    return ticket


def _checked(comment: object) -> str:
    if not isinstance(comment, str) or len(comment) > LONGEST_COMMENT:
        raise StudyError(f"A comment must be text of at most {LONGEST_COMMENT:,} characters.")
    return comment.encode(errors="replace").decode()  # half an emoji cannot be stored
