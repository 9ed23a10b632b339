"""The criteria that a reading knows, meets and keeps."""

import re
from collections.abc import Mapping, Sequence

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats.columns import SCORE_WORDS, fold, trimmed
from iwsd_core.formats.report import Report

Levels = Mapping[str, Mapping[str, float]]  # for each criterion, the score of each level's label

UNNAMED = "(none)"  # of a score whose criterion is left blank
OR_NO_SCORES = Message(", or leave the scores out with ", Option("no-scores"), ".")
_WELL_KNOWN = """accuracy adequacy appropriateness clarity coherence coherency completeness conciseness consistency
correctness coverage creativity empathy engagingness factuality factual_accuracy faithfulness fluency grammar
grammaticality groundedness harmlessness helpfulness honesty informativeness instruction_following naturalness
overall overall_quality quality readability relevance relevancy safety simplicity specificity style tone
truthfulness understandability usefulness"""
WELL_KNOWN = frozenset(map(fold, _WELL_KNOWN.split()))


def criterion_in(column: str) -> str:
    """The criterion that a column of scores would be for: "Safety" in "Safety Score (1-5)". Empty for "score"."""
    row_of_a_grid = re.search(r"\[([^][]*[^\W\d][^][]*)\]\s*\Z", column)  # as Google Forms names them
    name = (
        row_of_a_grid[1]
        if row_of_a_grid
        else re.sub(r"(?<=\S)\s*[(\[].*[])]\s*\Z", "", column, flags=re.DOTALL)
    )
    name = re.sub(r"[ _]\d+(?:-|_|to|_to_| to )\d+\Z", "", name)  # its scale
    return trimmed(name, SCORE_WORDS | {"human", "annotation", "annotations"})


class Criteria:
    def __init__(
        self,
        wanted: str | None,
        report: Report,
        own: Sequence[str] = (),
        scale: tuple[float, float] = (1, 5),
        levels: Levels | None = None,
    ) -> None:
        self.scale = scale  # the study's
        self.own_names = own
        self._own = {fold(name): name for name in own}
        self._levels = {
            fold(name): {fold(it): value for it, value in own.items()} for name, own in (levels or {}).items()
        }
        self._wanted, self._report = wanted, report
        self._kept: dict[str, bool] = {}

    def own(self, name: str) -> str | None:
        """The study's criterion of that name, as the study spells it."""
        return self._own.get(fold(name))

    def level(self, criterion: str, label: str) -> float | None:
        """The score that a label, such as "Partly", stands for under one of the study's criteria."""
        only = next(iter(self._levels)) if len(self._levels) == 1 else ""
        is_number = not any(map(str.isalpha, label))
        return None if is_number else self._levels.get(fold(criterion) or only, {}).get(fold(label))

    def knows(self, name: str) -> bool:
        return fold(name) in WELL_KNOWN or fold(name) in self._own

    def wants(self, criterion: str) -> bool:
        """Case and spaces around the name do not matter."""
        return (
            not self._wanted or (criterion.strip() or UNNAMED).casefold() == self._wanted.strip().casefold()
        )

    def keeps(self, criterion: str) -> bool:
        """Whether a score under this criterion counts. The report learns of it either way."""
        if criterion not in self._kept:
            name, met = criterion.strip() or UNNAMED, self._report.criteria
            if name.casefold() not in map(str.casefold, met):
                met.append(name)
            self._kept[criterion] = self.wants(criterion)
            if self._kept[criterion] and name != UNNAMED:
                self._report.criterion = self._report.criterion or name
        return self._kept[criterion]

    def check(self, scores_kept: int) -> None:
        """Refuse, once everything is read, a choice that found no scores."""
        met = self._report.criteria
        if self._wanted and not (scores_kept and (self._report.criterion or any(self._kept.values()))):
            if met and not self._report.criterion:
                remedy = Message("Give ", Option("criterion"), f" one of {listing(met, 20)}", OR_NO_SCORES)
            else:
                remedy = Message(
                    "Leave ",
                    Option("criterion"),
                    " out, or point to the columns with ",
                    Option("column", "criterion=COLUMN"),
                    " and ",
                    Option("column", "score=COLUMN"),
                    ".",
                )
            raise StudyError(Message(f"There are no scores for the criterion '{self._wanted}'. ", remedy))
