"""Objects saved as JSON within cells, as LangSmith's and Langfuse's CSV files have them. Their keys become columns."""

from collections.abc import Iterator

from iwsd_core.formats.columns import all_given, fold
from iwsd_core.formats.matching.match import Match
from iwsd_core.formats.passages import structure
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.tables.table import ABSENT, Cells, Table
from iwsd_core.formats.values import flattened, keys_of

# Any other column of JSON may be what a model wrote, which stays whole.
_OF_A_RUN = {"inputs", "outputs", "referenceoutputs", "metadata", "meta", "run", "params", "config"}
_HOLDERS = _OF_A_RUN | {"responses", "scores", "ratings"}


def reshape(match: Match, options: ReadOptions) -> Table | None:
    if match.is_clear:
        return None
    table = match.table
    named = [*all_given(options), *options.judges]
    keys = {}
    for index, column in enumerate(table.columns):
        wanted = fold(column) in _HOLDERS or any(name.startswith(f"{column}.") for name in named)
        if not wanted or index in table.holders or column in [*named, *options.wide]:
            continue
        objects = [structure(value) for value in table.values(index)]
        if objects and all(isinstance(value, dict) for value in objects):
            keys[index] = keys_of(objects)
    if not keys:
        return None

    def opened(cells: Cells) -> Iterator[object]:
        objects = {index: structure(cells[index]) for index in keys}
        for index, cell in enumerate(cells):
            # An object with a key that the first rows lack stays as text too, so that nothing is lost.
            found = objects.get(index)
            is_known = isinstance(found, dict) and set(flattened(found)).issubset(keys[index])
            yield found if is_known else cell
        for index, names in keys.items():
            flat = flattened(objects[index]) if isinstance(objects[index], dict) else {}
            yield from (flat.get(name, ABSENT) for name in names)

    result = table.with_rows(((n, list(opened(cells))) for n, cells in table.later_rows()))
    result.columns += [f"{table.columns[index]}.{name}" for index, names in keys.items() for name in names]
    result.file_columns = [*table.file_columns, *result.columns[len(table.columns) :]]
    return result
