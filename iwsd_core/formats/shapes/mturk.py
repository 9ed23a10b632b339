"""A batch of results from Amazon Mechanical Turk: `Input.question`, `Answer.fluency.3`, `WorkerId`."""

import re
from collections import defaultdict

from iwsd_core.formats.columns import OF_A_TEXT, fold, names_of
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import as_text, flattened, keys_of

_ALL_ANSWERS = "Answer.taskAnswers"
# A radio button, which is true or false.
_BUTTON = re.compile(r"(Answer\..+?)(?:\.|_(?=\d+\.on))(-?\d+)(?:\.on)?")
_SHOWN = {fold(name) for ours in (*OF_A_TEXT, "model", "output") for name in names_of(ours)}


def reshape(match: Match, options: ReadOptions) -> Table | None:
    table = match.table
    if "WorkerId" not in table.columns or not any(name.startswith("Answer.") for name in table.columns):
        return None
    head = [_named(table.columns, cells) for cells in table.head]
    keys = keys_of(head)
    buttons: dict[str, dict[str, str]] = defaultdict(dict)  # for each question, each button's score
    for key in keys:
        states = {as_text(named.get(key)).lower() for named in head}
        if (button := _BUTTON.fullmatch(key)) and states <= {"true", "false", "on", ""}:
            buttons[button[1]][key] = button[2]
    pressed = {key for group in buttons.values() for key in group}
    plain = [key for key in keys if key not in pressed and key not in buttons]

    def answers(cells: Cells) -> list[object]:
        named = _named(table.columns, cells)
        chosen = (
            " and ".join(
                score for key, score in group.items() if as_text(named.get(key)).lower() in ("true", "on")
            )
            for group in buttons.values()
        )
        return [*(named.get(key, "") for key in plain), *chosen]

    result = table.keeping([], ((number, answers(cells)) for number, cells in table.later_rows()))
    for key in [*plain, *buttons]:
        result.append(_short(key, match), [key])
    return result


def _named(columns: list[str], cells: Cells) -> dict[str, object]:
    named = dict(zip(columns, cells, strict=True))
    answers = structure(named.get(_ALL_ANSWERS))
    if isinstance(answers, list) and len(answers) == 1 and isinstance(answers[0], dict):
        del named[_ALL_ANSWERS]
        named |= {
            f"Answer.{key}": value
            for key, value in flattened(answers[0]).items()
            if not isinstance(value, dict)
        }
    return named


def _short(column: str, match: Match) -> str:
    """What a worker wrote is no model's output, and inputs keep their names where the options use them."""
    side, _, name = column.partition(".")
    if side == "Answer" and fold(name) not in _SHOWN:
        return name.removesuffix(".label")
    chosen = {"item", "input"} & {ours for ours, basis in match.basis.items() if basis == Basis.GIVEN}
    return name if side == "Input" and not (chosen and match.readable) else column
