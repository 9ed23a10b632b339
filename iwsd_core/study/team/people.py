"""Evaluators' names: finding them and enrolling them."""

from iwsd_core.errors import StudyError, listing
from iwsd_core.storage import Connection
from iwsd_core.storage.tables import person_rows
from iwsd_core.storage.tables.person_rows import ANY_CATEGORY, Person

__all__ = ["ANY_CATEGORY", "LONGEST_NAME", "RESEARCHER", "Person", "check_name", "enrol", "find"]

LONGEST_NAME = 100
RESEARCHER = "researcher"  # the name under which a researcher scores


def find(db: Connection, name: str) -> Person:
    if person := person_rows.by_name(db, name):
        return person
    names = [person.name for person in person_rows.everyone(db)]
    remedy = f"Use one of: {listing(names, 20)}." if names else "Invite them first."
    raise StudyError(f"There is no evaluator called '{name}'. {remedy}")


def enrol(db: Connection, name: str) -> Person:
    """The evaluator of this name, added if new."""
    check_name(name)
    if (person := person_rows.by_name(db, name)) and person.joined:
        return person
    person_rows.join(db, name)
    return find(db, name)


def check_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip() or len(name) > LONGEST_NAME or not _is_one_line(name):
        raise StudyError(f"An evaluator's name must be one line of 1 to {LONGEST_NAME} characters.")


def _is_one_line(name: str) -> bool:
    return not any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name)
