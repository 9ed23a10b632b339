"""A table of scores that has no outputs, only ids that say which output each score is for."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.chat import turns_in_text
from iwsd_core.formats.columns import SCORE_WORDS, words
from iwsd_core.formats.joining.keys import Key, key_between, key_of
from iwsd_core.formats.matching import looks
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.report import BadRow
from iwsd_core.formats.row import ReadOptions, Row, for_file
from iwsd_core.formats.shapes.stacking import Group, bearing, stacked
from iwsd_core.formats.tables.table import Cells, Table
from iwsd_core.formats.values import as_text, default_item

_Outputs = defaultdict[tuple[str, ...], dict[tuple[str, ...], Row]]  # by key, then by their own names


class Ratings:
    """The outputs are held in memory while their tables are read, and the scores then stream past them."""

    def __init__(self, match: Match, options: ReadOptions, is_spare: bool) -> None:
        self.match, self._options, self._is_spare = match, options, is_spare
        self._indexes: defaultdict[tuple[int, ...], _Outputs] = defaultdict(lambda: defaultdict(dict))

    @property
    def was_joined(self) -> bool:
        return bool(self._indexes)

    @property
    def names_outputs(self) -> bool:
        return not self.match.ours.keys().isdisjoint(["item", "input", "prompt"])

    def noting(self, main: Match) -> Callable[[Cells, Row], None] | None:
        """What to call with each row of a table of outputs. None if nothing links the two."""
        key = key_between(main, self.match)
        if key is None or (self._is_spare and not _needs_them(main, key)):
            return None
        theirs = (*(another for _, another in key.pairs), *(self.match.ours[name] for name in key.names))
        ours, index = [one for one, _ in key.pairs], self._indexes[theirs]
        table = self.match.table
        table.notes.append(f"joined to {main.table.name} by {listing(table.columns[n] for n in theirs)}.")
        table.warnings += filter(None, [key.doubt])

        def note(cells: Cells, row: Row) -> None:
            found = index[(*key_of(cells, ours), *(getattr(row, name).strip() for name in key.names))]
            if row.output_key not in found:
                found[row.output_key] = unscored(row)

        return note

    def settle(self) -> None:
        """Once the outputs are read: the columns of the key are no extras."""
        for index in {n for columns in self._indexes for n in columns} - set(self.match.ours.values()):
            self.match.assign(f"key {index}", index, Basis.GIVEN)

    def output_of(self, _number: int, place: str, cells: Cells) -> Row:
        keys = {columns: key_of(cells, list(columns)) for columns in self._indexes}
        found = [row for columns, key in keys.items() for row in self._indexes[columns].get(key, {}).values()]
        named = listing(next(iter(keys.values())))
        if not found:
            raise BadRow(f"no output is {named}. Correct the id, or remove the row.")
        if len({row.output_key for row in found}) > 1:
            raise BadRow(
                Message(
                    f"{named} could be the output in {found[0].place} or that in {found[-1].place}. "
                    "Add a column that tells them apart, such as the model, or name it with ",
                    Option("column", "model=COLUMN"),
                    ".",
                )
            )
        return found[0]._replace(place=place)

    def known_output(self, _number: int, place: str, cells: Cells) -> Row:
        """For outputs that are in no table of this reading. What the row does not say is left blank."""
        ours = self.match.ours
        category, item, task, model, source, prompt = (
            as_text(cells[ours.get(name, -1)])
            for name in ("category", "item", "task", "model", "input", "prompt")
        )
        model = model or for_file(self._options.model, self.match.table.name)
        item = item if item.strip() else default_item(turns_in_text(source or prompt))
        return Row(place, category, item, task, model, "", "", "", has_texts=False)


def by_model(match: Match, models: Sequence[str]) -> Table | None:
    """Ratings with a column for each of the models, such as "owl" or "owl_score"."""
    table = match.table
    if "model" in match.ours:
        return None
    rated = [index for index in match.spare if looks.ratings(table.values(index))]
    groups: list[Group] = []
    for model, own in bearing(table, models, rated).items():
        fields: Group = {"score" if set(words(rest)) <= SCORE_WORDS else rest: n for rest, n in own.items()}
        if fields:
            groups.append({"model": model, **fields})
    needed = {name for group in groups for name in group} - {"model"}
    return stacked(table, groups, ("model",), needed) if len(groups) > 1 else None


def _needs_them(main: Match, key: Key) -> bool:
    """A sheet that nobody asked for may hold a copy of the outputs' own scores, or a mean for each text."""
    if "score" in main.ours and main.table.values(main.ours["score"]):
        return False
    columns = [one for one, _ in key.pairs]
    keys = {key_of(cells, columns) for cells in main.table.head}
    outputs = {key_of(cells, [*columns, main.ours["output"]]) for cells in main.table.head}
    return key.of_one_output or len(keys) == len(outputs)


def unscored(row: Row) -> Row:
    """The output alone, ready to take a score from another table."""
    names = row.place, *row.output_key
    details = ("context", "reference", "cost", "latency", "extras", "sample_of", "error")
    return Row(
        *names, row.input, row.prompt, row.output, row.note, **{it: getattr(row, it) for it in details}
    )
