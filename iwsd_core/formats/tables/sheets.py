"""Which of a file's tables has the outputs: a workbook's sheets, or a JSON document's lists."""

from collections.abc import Mapping, Sequence

from iwsd_core.errors import Message, Option, StudyError, listing
from iwsd_core.formats.columns import fold
from iwsd_core.formats.matching.match import Basis
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.shapes.pipeline import by_output
from iwsd_core.formats.tables.table import Table


def named_sheet(file: str, sheets: Sequence[str], given: str) -> str:
    found = [sheet for sheet in sheets if fold(sheet) == fold(given)]
    if not found:
        raise StudyError(
            Message(
                f"{file} has no sheet '{given}'. Give ", Option("sheet"), f" one of {listing(sheets, 20)}."
            )
        )
    return given if given in found else found[0]


def likely_sheet(file: str, heads: Mapping[str, Table], options: ReadOptions) -> tuple[str, Message | None]:
    """From the first rows of each. If several are as likely, the first comes with that doubt."""
    merits = {}
    for sheet, table in heads.items():
        match = by_output(table, options)
        # A sheet of questions may have a column of answers too.
        sure = "output" in match.ours and (match.readable or match.basis["output"] < Basis.WEAK_NAME)
        merits[sheet] = ("output" in match.ours) + sure
    best = [sheet for sheet, merit in merits.items() if merit == max(merits.values())]
    doubt = Message(
        f"{file} has tables in the sheets {listing(best)}. Choose one with ",
        Option("sheet", "NAME"),
        ". If each is one model's or one person's, give ",
        Option("model", "{sheet}"),
        " or ",
        Option("evaluator", "{sheet}"),
        ".",
    )
    return best[0], doubt if len(best) > 1 else None
