"""What an import noticed on its way: matches, warnings and bad rows."""

import re
from dataclasses import dataclass, field

from iwsd_core.errors import Message, StudyError

BAD_ROWS_SHOWN = 20
WARNINGS_KEPT = 50


class BadRow(Exception):
    """Says what is wrong with the row in hand."""


class NoOutput(Exception):
    """Says why the row in hand is left out, in words that follow "1 row"."""


@dataclass
class Report:
    """A warning or a reason may be a `Message`, and stays one."""

    matches: dict[str, dict[str, str]] = field(default_factory=dict)  # file name: {ours: theirs}
    extras: dict[str, list[str]] = field(default_factory=dict)  # file name: the columns kept as extras
    tools: dict[str, str] = field(default_factory=dict)  # file name: the tool that wrote it
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # how a file was read, and what was left out
    criterion: str | None = None  # the first whose scores were kept
    criteria: list[str] = field(default_factory=list)  # all that were met, in order
    scorers: list[str] = field(default_factory=list)  # of tools' automatic scores that were left out
    judges: set[str] = field(default_factory=set)  # the folded names of those that were found
    bad_rows: list[tuple[str, str]] = field(default_factory=list)  # the first few: place, reason
    bad_count: int = 0
    _oddities: dict[str, tuple[str, int]] = field(default_factory=dict)  # each: where first, and how often

    def warn(self, message: str) -> None:
        if message in self.warnings or len(self.warnings) > WARNINGS_KEPT:
            return
        self.warnings.append(message if len(self.warnings) < WARNINGS_KEPT else "More warnings are left out.")

    def odd(self, place: str, oddity: str) -> None:
        """Note what many rows may have in common. It becomes one warning."""
        first, count = self._oddities.get(oddity, (place, 0))
        self._oddities[oddity] = first, count + 1

    def warn_of_oddities(self) -> None:
        for oddity, (place, count) in self._oddities.items():
            self.warn(Message(f"{place}{f' and {count - 1:,} more' * (count > 1)}: ", oddity))
        self._oddities.clear()

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def bad(self, place: str, reason: str) -> None:
        """Note a row that stops the import. Reading goes on, so that one run shows them all."""
        self.bad_count += 1
        if len(self.bad_rows) < BAD_ROWS_SHOWN:
            self.bad_rows.append((place, reason))

    def raise_if_bad(self) -> None:
        if not self.bad_count:
            return
        rows = "1 row needs" if self.bad_count == 1 else f"{self.bad_count:,} rows need"
        lines = [f"Nothing was imported, because {rows} fixing:"]
        lines += [
            Message(f"{place}: ", reason) for place, reason in sorted(self.bad_rows, key=_file_and_number)
        ]
        if self.bad_count > len(self.bad_rows):
            lines.append(f"and {self.bad_count - len(self.bad_rows):,} more.")
        raise StudyError(Message.joined("\n  ", lines))


def _file_and_number(bad_row: tuple[str, str]) -> str:
    """Readers look ahead, so bad rows are not noted in order."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), bad_row[0])
