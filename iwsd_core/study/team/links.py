"""Evaluators' secret links. Only a hash of each token is stored."""

import hashlib
import secrets
import time
from typing import NamedTuple

from sqlite_utils import Database


class Holder(NamedTuple):
    """Whose link it is. The open link is nobody's: both fields are None."""

    person: int | None
    name: str | None


def new_token() -> str:
    return secrets.token_hex(20)


def digest(token: str) -> str:
    # The token is 160 random bits, so a fast unsalted hash leaves nothing to guess.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def mint(db: Database, person: int | None) -> str:
    token = new_token()
    db.execute(
        "insert into links (digest, person, created_at) values (?, ?, ?)",
        [digest(token), person, time.time()],
    )
    return token


def revoke(db: Database, person: int | None) -> None:
    db.execute("update links set revoked = 1 where person is ?", [person])


def holder(db: Database, token: str) -> Holder | None:
    row = db.execute(
        "select person, name from links left join people on people.id = person where digest = ? and not revoked",
        [digest(token)],
    ).fetchone()
    return Holder(*row) if row else None


def has_open_link(db: Database) -> bool:
    return bool(db.execute("select 1 from links where person is null and not revoked").fetchone())
