"""What is wrong or odd in single rows."""

from iwsd_core.errors import Message
from iwsd_core.formats.report import Report


class BadRow(Exception):
    """Says what is wrong with the row in hand."""


class Oddities:
    """Gathers what many rows may have in common into one warning each."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[str, int]] = {}  # where first, and how often

    def add(self, place: str, oddity: str) -> None:
        first, count = self._seen.get(oddity, (place, 0))
        self._seen[oddity] = first, count + 1

    def warn(self, report: Report) -> None:
        for oddity, (place, count) in self._seen.items():
            more = f" and {count - 1:,} more" if count > 1 else ""
            report.warn(Message(f"{place}{more}: ", oddity))
