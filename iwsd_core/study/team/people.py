"""Evaluators: who they are and what each may be asked."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from sqlite_utils import Database

from iwsd_core.errors import StudyError, listing

LONGEST_NAME = 100
ANY = ""  # the category of a check question that suits everyone
RESEARCHER = "researcher"  # the name under which a researcher scores


@dataclass(frozen=True)
class Person:
    id: int
    name: str
    joined: bool
    excluded: bool
    categories: list[str]  # empty: all
    tasks: list[str]
    quota: int | None
    active_at: float

    @property
    def expected(self) -> bool:
        """Whether skipped outputs wait for her. Limits alone, set for someone who never came, hold nothing up."""
        return bool(self.active_at) or not (self.categories or self.tasks or self.quota is not None)

    def may_score(self, category: str, task: str) -> bool:
        return (not self.categories or category in (*self.categories, ANY)) and (
            not self.tasks or task in self.tasks
        )


def select(db: Database, where: str = "1", parameters: Sequence[object] = ()) -> list[Person]:
    rows = db.execute(
        f"select id, name, joined, excluded, categories, tasks, quota, active_at from people where {where}",
        parameters,
    )
    return [
        Person(number, name, bool(joined), bool(excluded), json.loads(categories), json.loads(tasks), *rest)
        for number, name, joined, excluded, categories, tasks, *rest in rows
    ]


def find(db: Database, name: str) -> Person:
    for person in select(db, "name = ?", [name]):
        return person
    names = [person.name for person in select(db)]
    remedy = f"Use one of: {listing(names, 20)}." if names else "Invite them first."
    raise StudyError(f"There is no evaluator called '{name}'. {remedy}")


def enrol(db: Database, name: str) -> Person:
    """The evaluator of this name, added if new."""
    if not isinstance(name, str) or not name.strip() or len(name) > LONGEST_NAME or not _is_one_line(name):
        raise StudyError(f"An evaluator's name must be one line of 1 to {LONGEST_NAME} characters.")
    for person in select(db, "name = ? and joined", [name]):
        return person
    db.execute("insert into people (name, joined) values (?, 1) on conflict do update set joined = 1", [name])
    return find(db, name)


def team_size(db: Database) -> int:
    return db.execute("select count(*) from people where joined and not excluded").fetchone()[0]


def _is_one_line(name: str) -> bool:
    return not any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name)
