"""A table of texts, or of anything else with one row for each id, whose columns are added to the outputs'."""

from collections.abc import Sequence

from iwsd_core.errors import Message, Option, StudyError, counted, listing
from iwsd_core.formats.columns import EXTRA, OF_A_TEXT, fold
from iwsd_core.formats.joining.keys import NAME_THE_ID, key_between, key_of
from iwsd_core.formats.matching.match import Basis, Match
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions, for_file
from iwsd_core.formats.tables.table import Cells, NumberedRows, Table

_NAMES = ("category", "item", "task", "input", "prompt")


class Lookup:
    """It is held in memory. Tables with the same columns count as one."""

    def __init__(self, matches: Sequence[Match], report: Report, is_spare: bool) -> None:
        self.match, self._report, self._is_spare = matches[0], report, is_spare
        self.name = ", ".join(match.table.name for match in matches)
        self._rows = [(m.table.place(number), cells) for m in matches for number, cells in m.table.rows]
        self._used: set[str] = set()
        self.was_joined = False

    def added_to(self, main: Match, options: ReadOptions) -> Table | None:
        """None if nothing links the two."""
        key = key_between(main, self.match)
        if key is None:
            return None
        table, other = main.table, self.match.table
        names = [ours for ours in key.names if ours in main.ours]
        ours = [one for one, _ in key.pairs] + [main.ours[name] for name in names]
        theirs = [another for _, another in key.pairs] + [self.match.ours[name] for name in names]
        model: tuple[str, ...] = ()
        if "model" in key.names and "model" not in main.ours and options.model:  # the option stands in for it
            model = (for_file(options.model, table.name),)
            theirs.append(self.match.ours["model"])
        index = self._index(theirs)
        added = [n for n, name in enumerate(other.columns) if name and n not in theirs]

        def rows() -> NumberedRows:
            missing = []
            for number, cells in table.rows:
                place, found = index.get(key_of(cells, ours) + model, ("", None))
                self._used.add(place)
                if found is None:
                    missing.append(number)
                yield number, [*cells, *("" if found is None else found[n] for n in added)]
            if missing:
                count = counted(len(set(missing)), "row")
                self._report.warn(
                    f"{count} of {table.name}, first {table.unit} {missing[0]}, found nothing in {self.name}."
                )

        result = table.with_rows(rows())
        for n in added:
            name = other.columns[n]
            is_taken = fold(name) in map(fold, table.columns)
            if not key.of_one_output:
                result.shared.add(len(result.columns))
            sources = [f"{name} in {self.name}"] if is_taken else other.sources_of(n)
            result.append(name, sources, self._role(n, main, is_taken))
        result.file_columns = [*table.file_columns, *other.file_columns]
        result.joined = [*table.joined, self.name]
        result.notes.append(f"joined to {self.name} by {listing(other.columns[n] for n in theirs)}.")
        result.warnings += filter(None, [key.doubt, *other.warnings])
        self.was_joined = True
        return result

    def finish(self) -> None:
        if unused := sum(place not in self._used for place, _ in self._rows):
            self._report.note(f"Left out of {self.name}: {counted(unused, 'row')} with no output.")

    def _role(self, index: int, main: Match, is_taken: bool) -> str | None:
        """Of a column beside the outputs' own, which come first. None leaves it to the matcher."""
        match = self.match
        if index in match.extras and index not in match.spare:
            return EXTRA
        settled = [ours for ours in match.ours if ours in OF_A_TEXT or match.basis[ours] == Basis.GIVEN]
        role = {match.ours[ours]: ours for ours in settled}.get(index)
        # A sheet that nobody asked for renames nothing in a table that has its own texts.
        stands_alone = self._is_spare and not main.ours.keys().isdisjoint(["input", "prompt"])
        if role in main.ours or (is_taken and not role) or (stands_alone and role in _NAMES):
            return EXTRA
        return role

    def _index(self, columns: list[int]) -> dict[tuple[str, ...], tuple[str, Cells]]:
        index: dict[tuple[str, ...], tuple[str, Cells]] = {}
        for place, cells in self._rows:
            key = key_of(cells, columns)
            earlier, same = index.setdefault(key, (place, cells))
            if list(same) != list(cells):
                raise StudyError(
                    Message(
                        f"{place} and {earlier} differ, but are both for {listing(key)}. Keep one. ",
                        NAME_THE_ID,
                        " If the rows are ratings, name their column with ",
                        Option("column", "score=COLUMN"),
                        ".",
                    )
                )
            if place != earlier:  # a repeat is not left out
                self._used.add(place)
        return index
