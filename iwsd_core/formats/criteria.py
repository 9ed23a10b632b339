"""Keeps the scores of one criterion, since a study has one scale."""

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats.report import Report

UNNAMED = "(none)"  # of a score whose criterion is left blank
OR_NO_SCORES = Message(", or leave the scores out with ", Option("no-scores"), ".")


class Criteria:
    def __init__(self, wanted: str | None, report: Report) -> None:
        self._wanted, self._report = wanted, report
        self._kept: dict[str, bool] = {}

    def keeps(self, criterion: str) -> bool:
        """Whether a score under this criterion counts. Case and spaces around the name do not matter."""
        if criterion not in self._kept:
            name, met = criterion.strip() or UNNAMED, self._report.criteria
            if name.casefold() not in map(str.casefold, met):
                met.append(name)
            self._kept[criterion] = name.casefold() == (self._wanted or met[0]).strip().casefold()
            if self._kept[criterion] and name != UNNAMED:
                self._report.criterion = self._report.criterion or name
        return self._kept[criterion]

    def check(self, scores_kept: int, score_column: str) -> None:
        """Refuse, once everything is read, a choice that is missing or that found no scores."""
        met = self._report.criteria
        # In Label Studio a criterion is a field of its own, so naming the scores' column chooses it too.
        by_column = score_column.casefold() == (self._report.criterion or UNNAMED).casefold()
        if len(met) > 1 and not (self._wanted or by_column):
            raise StudyError(
                Message(
                    f"The scores are for {len(met)} criteria: {listing(met, 20)}. A study has one. "
                    "Choose it with ",
                    Option("criterion", "NAME"),
                    OR_NO_SCORES,
                )
            )
        if self._wanted and not (scores_kept and (self._report.criterion or any(self._kept.values()))):
            if met and not self._report.criterion:
                remedy = Message("Give ", Option("criterion"), f" one of {listing(met, 20)}", OR_NO_SCORES)
            else:
                remedy = Message(
                    "Leave ",
                    Option("criterion"),
                    " out, or point to the columns with ",
                    Option("column", "criterion=THEIRS"),
                    " and ",
                    Option("column", "score=THEIRS"),
                    ".",
                )
            raise StudyError(Message(f"There are no scores for the criterion '{self._wanted}'. ", remedy))
