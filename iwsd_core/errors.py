"""The errors a user can cause, and the wording they share."""

from collections.abc import Iterable


class StudyError(Exception):
    """Base of every error a user can cause. The message names the cause, the place and the remedy."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names quoted for a message, cut short when there are many."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
