"""Applies the option `evaluator` to the names that a file has."""

from collections.abc import Iterable

from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, for_file


class Evaluators:
    """The option names the one person of a file, even if a tool has called them "1" or "admin".

    In a file of several people it fills the blanks, and tells this file's numbers from another's.
    """

    def __init__(self, options: ReadOptions, file: str, named: Iterable[str], report: Report) -> None:
        self._given, self._file, self._report = for_file(options.evaluator, file).strip(), file, report
        self._named = {name.strip() for name in named} if self._given else set()

    def name(self, written: str) -> str:
        if not self._given:
            return written
        if not written.strip():
            return self._given
        if self._named == {written.strip()}:
            self._report.note(f"{self._file}: the scores of '{written}' count as those of '{self._given}'.")
            return self._given
        self._report.note(f"{self._file} names several evaluators, who were kept apart.")
        return f"{self._given} {written}" if written.strip().isdigit() else written
