"""Catches a column that was guessed to hold the outputs, but is the same for every model: a right answer."""

from collections.abc import Callable
from itertools import chain

from iwsd_core.errors import Message, Option, StudyError
from iwsd_core.formats.matching.checks import rival_outputs
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import Row
from iwsd_core.formats.tables.table import Cells
from iwsd_core.windows import quoted

_TOO_MANY = 3  # texts on which all models agree to the letter, for a column with a name such as "response"


class SameOutputs:
    """It sees every row, since each model may have a file of its own, but only until two models differ."""

    def __init__(self) -> None:
        self._first: dict[int, tuple[str, int]] = {}  # for each text: a model, and the hash of its output
        self._agreed: set[int] = set()
        self._differ = False
        self._column, self._rival, self._allowed = "", "", _TOO_MANY - 1

    def noting(self, match: Match) -> Callable[[Cells, Row], None] | None:
        basis, rivals = match.basis["output"], rival_outputs(match)
        if basis == Basis.GIVEN or (basis == Basis.OWN_NAME and not rivals):
            return None
        self._column = self._column or f"{match.table.name}: '{match.table.columns[match.ours['output']]}'"
        others = (index for index in match.spare if match.varies(index) and match.is_prose(index))
        rival = next((quoted(match.table.columns[index]) for index in chain(rivals, others)), "")
        self._rival = self._rival or rival
        if basis >= Basis.WEAK_NAME or rival:
            self._allowed = 0
        return self._note

    def check(self, report: Report) -> None:
        if self._differ or not self._agreed:
            return
        doubt = Message(
            f"{self._column} is the same for every model, so it may be the right answer and no output. "
            "Name the column of outputs, even if it is this one, with ",
            Option("column", f"output={self._rival or 'COLUMN'}"),
            ".",
        )
        if len(self._agreed) > self._allowed:
            raise StudyError(doubt)
        report.warn(doubt)

    def _note(self, _cells: Cells, row: Row) -> None:
        if self._differ or not row.output:
            return
        if row.item.startswith("text-") and not (row.input or row.prompt):  # named after the output itself
            return
        text = hash(row.text_key)
        model, output = self._first.setdefault(text, (row.model, hash(row.output)))
        if model != row.model:
            self._agreed.add(text)
            self._differ = output != hash(row.output)
