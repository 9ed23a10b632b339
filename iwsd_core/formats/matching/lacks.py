"""What to tell someone whose table lacks a column that it needs."""

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.columns import MODEL_OPTION, fold, is_name_of
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.tables.table import Table
from iwsd_core.windows import quoted

_TRY_WIDE = Message(" If each model has a column of its own, name each with ", Option("wide", "COLUMN"), ".")
NAME_THE_OUTPUT = (
    "Each question must name one output: by its id, as in 'Rate it [R12]', by its item and model, as in "
    "'Q3 [owl]', or by quoting it."
)
_A_FORM = f" If this is a form that rates many outputs, it needs their table beside it. {NAME_THE_OUTPUT}"


def no_output(table: Table, has_model: bool) -> Message:
    missing = "'output'" if has_model else "'model' and no column 'output'"
    return Message(
        f"{table.name} has no column {missing}. ",
        its_columns(table),
        " Say which holds the outputs with ",
        Option("column", "output=COLUMN"),
        ".",
        "" if has_model else _TRY_WIDE,
        _A_FORM if fold(table.columns[0]) == "timestamp" else "",
    )


def no_judge(table: Table, index: int) -> Message | None:
    """For a judge's column that the table needs for something else."""
    name, values = table.columns[index], table.values(index)
    for ours in ("output", "model", "input", "prompt"):
        if fold(name) == ours or (is_name_of(ours, name) and looks.texts(values)):
            start = f"{table.name}: '{name}' holds the {ours}s, not a judge's scores. Give "
            return Message(
                start, Option("judge", "COLUMN"), " a column of automatic scores, or leave it out."
            )
    return None


def no_model(match: Match) -> Message:
    table = match.table
    prompts = [
        table.columns[n] for n in match.spare if fold(table.columns[n]) == "system" and match.is_prose(n)
    ]
    return Message(
        f"{table.name} has no column 'model'",
        f", and '{prompts[0]}' holds sentences, not names. " if prompts else ". ",
        its_columns(table),
        " Say which names the model with ",
        Option("column", "model=COLUMN"),
        ", or name it with ",
        MODEL_OPTION,
        ".",
        _TRY_WIDE,
    )


def not_one(table: Table, theirs: str, option: Option, found: int) -> Message:
    """For a name in an option that fits no column, or several."""
    count = "more than one column" if found else "no column"
    which = f"Add (1), (2) and so on to say which: '{theirs} (2)'." if found else its_columns(table)
    return Message(f"{table.name} has {count} '{theirs}' for ", option, ". ", which)


def several(table: Table, ours: str, found: list[int]) -> Message:
    """For columns that are equally likely to be one of ours."""
    theirs = [table.columns[index] for index in found]
    fault = f"{table.name}: the columns {listing(theirs)} could each be the {ours}. "
    if len(set(theirs)) > 1:
        return Message(fault, "Choose one with ", Option("column", f"{ours}={quoted(theirs[0])}"), ".")
    wide = Message(
        " If each model has a column of outputs, name each with ",
        Option("wide", "COLUMN"),
        ", adding (1), (2) and so on to a name that several have.",
    )
    return Message(fault, "Rename or remove all but one.", wide if ours in ("output", "score") else "")


def its_columns(table: Table) -> str:
    columns = table.file_columns
    if len(columns) == 1:
        return Message(
            f"Its only column is '{columns[0][:60]}'; if that is several, give ", Option("delimiter"), "."
        )
    return f"Its columns are {listing(dict.fromkeys(column[:60] for column in columns if column), 40)}."
