"""What the shapes share: stacking groups of columns into rows, and adding columns."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from iwsd_core.formats.columns import EXTRA, fold, without
from iwsd_core.formats.tables.table import Cells, NumberedRows, Table
from iwsd_core.formats.values import as_text

Group = dict[str, int | str]  # by the name that it takes: a column's position, or a fixed text


def stacked(table: Table, groups: Sequence[Group], roles: Collection[str], needed: Collection[str]) -> Table:
    """A row for each group that has one of its `needed` fields filled.

    Fields named in `roles` are those columns of ours. The other columns are repeated in each row. If the
    groups are not outputs, a row with none filled stays, for the sake of its output.
    """
    fields = list(dict.fromkeys(name for group in groups for name in group))
    grouped = {part for group in groups for part in group.values() if isinstance(part, int)}
    common = [index for index in range(len(table.columns)) if index not in grouped]
    layouts = [[group.get(name, "") for name in fields] for group in groups]
    wanted = [fields.index(name) for name in needed if name in fields]
    of_outputs = "output" in roles
    lost = [n for n, name in enumerate(fields) if name not in ("model", "side")]

    def rows() -> NumberedRows:
        for number, cells in table.rows:
            kept = [cells[index] for index in common]
            stack = [[cells[part] if isinstance(part, int) else part for part in parts] for parts in layouts]
            filled = [own for own in stack if any(as_text(own[n]) for n in wanted)]
            if of_outputs and len(filled) < len(stack):
                empty = [own for own in stack if own not in filled]
                beside = sum(bool(as_text(own[n])) for own in empty for n in lost)
                table.left_out["value", "beside an empty output"] += beside
            for own in filled if filled or of_outputs else stack[:1]:
                yield number, kept + own

    result = table.keeping(common, rows())
    taken = set(map(fold, fields))
    result.roles |= {n: EXTRA for n, name in enumerate(result.columns) if fold(name) in taken}
    result.roles = {n: EXTRA if role in roles else role for n, role in result.roles.items()}
    if of_outputs:
        result.shared = set(range(len(common)))
    for name in fields:
        parts = [part for group in groups if isinstance(part := group.get(name), int)]
        sources = [source for part in dict.fromkeys(parts) for source in table.sources_of(part)]
        result.append(name, sources, name if name in roles else None)
    return result


def widened(
    table: Table, columns: Mapping[str, str | None], more: Callable[[Cells], Iterable[object]]
) -> Table:
    """With further columns, each with its role if that is settled, whose cells `more` works out."""
    rows = ((number, [*cells, *more(cells)]) for number, cells in table.later_rows())
    result = table.keeping(range(len(table.columns)), rows)
    for name, role in columns.items():
        result.append(name, [], role)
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
