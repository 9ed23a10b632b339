"""What the shapes share: making several rows of one, and adding columns."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from iwsd_core.errors import StudyError
from iwsd_core.formats.columns import EXTRA, fold, without
from iwsd_core.formats.tables.table import Cells, NumberedRows, Table, is_a_side
from iwsd_core.formats.values import as_text

Group = dict[str, int | str]  # by the name that it takes: a column's position, or a fixed text
Made = tuple[str, list[str], str | None]  # a new column's name, the file's columns behind it, and its role

_NAMES = ("item", "model", "side", "evaluator", "criterion")


def exploded(
    table: Table,
    used: Collection[int],
    columns: Sequence[Made],
    entries: Callable[[Cells], list[list[object]]],
    of_outputs: bool,
) -> Table:
    """A row for each of a row's `entries`, which take the place of the `used` columns. The others are repeated.

    If the entries are not outputs, a row with none stays, for the sake of its output.
    """
    common = [index for index in range(len(table.columns)) if index not in used]
    numbered = of_outputs and all(role != "side" for *_, role in columns)

    def rows() -> NumberedRows:
        for number, cells in table.rows:
            try:
                found = entries(cells)
            except ValueError as error:
                raise StudyError(f"{table.place(number)}: {error}") from None
            if of_outputs and not found:
                table.left_out["row", "with no output"] += 1
            kept = [cells[index] for index in common]
            if not of_outputs and not found:
                found = [[""] * len(columns)]
            for position, own in enumerate(found):
                yield number, [*kept, *own, position] if numbered else kept + own

    result = table.keeping(common, rows())
    names, roles = {fold(name) for name, *_ in columns if name}, {role for *_, role in columns}
    result.roles = {n: EXTRA if role in roles else role for n, role in result.roles.items()}
    # An entry's own "id" counts entries, so the row's stays in use.
    result.roles |= {n: EXTRA for n, name in enumerate(result.columns) if fold(name) in names - {"id"}}
    if of_outputs:  # the row may have been split before, and its outputs then differ by both sides
        result.roles |= {
            common.index(n): f"outer {role}" for n, role in table.roles.items() if is_a_side(role)
        }
    has_id = "id" in map(fold, result.columns)
    if of_outputs:
        result.shared = set(range(len(common)))
    for name, sources, role in columns:
        result.append(sources[0] if has_id and fold(name) == "id" else name, sources, role)
    if numbered:
        result.append("side", [], "side")
    return result


def stacked(table: Table, groups: Sequence[Group], roles: Collection[str], needed: Collection[str]) -> Table:
    """A row for each group of columns that has one of its `needed` fields filled. Fields in `roles` are ours."""
    fields = list(dict.fromkeys(name for group in groups for name in group))
    layouts = [[group.get(name, "") for name in fields] for group in groups]
    wanted = [fields.index(name) for name in needed if name in fields]
    of_outputs = "output" in roles
    values = [n for n, name in enumerate(fields) if name not in _NAMES]
    why = "beside an empty output" if of_outputs else "beside an empty score"

    def entries(cells: Cells) -> list[list[object]]:
        filled = []
        for parts in layouts:
            own = [cells[part] if isinstance(part, int) else part for part in parts]
            if any(as_text(own[n]) for n in wanted):
                filled.append(own)
            else:
                table.left_out["value", why] += sum(bool(as_text(own[n])) for n in values)
        return filled

    positions = {name: [n for group in groups if isinstance(n := group.get(name), int)] for name in fields}
    columns = [
        (name, table.all_sources(indexes), name if name in roles else None)
        for name, indexes in positions.items()
    ]
    return exploded(
        table, {n for indexes in positions.values() for n in indexes}, columns, entries, of_outputs
    )


def widened(
    table: Table, columns: Mapping[str, str | None], more: Callable[[Cells], Iterable[object]]
) -> Table:
    """With further columns, each with its role if that is settled, whose cells `more` works out."""
    rows = ((number, [*cells, *more(cells)]) for number, cells in table.later_rows())
    result = table.with_rows(rows)
    for name, role in columns.items():
        result.append(name, [] if role else [name], role)
    return result


def bearing(table: Table, labels: Sequence[str], among: Iterable[int]) -> dict[str, dict[str, int]]:
    """For each label, the columns that bear it, by the rest of their names. The longest label wins."""
    groups: dict[str, dict[str, int]] = {label: {} for label in labels}
    spelled: dict[str, str] = {}
    for index in among:
        for label in sorted(labels, key=len, reverse=True):
            rest = without(table.columns[index], label)
            if rest is not None:
                groups[label].setdefault(spelled.setdefault(fold(rest), rest), index)
                break
    return groups
