"""A table on its way out: its columns with their types, and a stream of rows."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd


class ExportTable(NamedTuple):
    columns: Mapping[str, type]
    rows: Iterator[tuple[Any, ...]]

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(list(self.rows), columns=list(self.columns))
        # Even with no rows, so that `table[~table.shared]` picks rows and not columns.
        return table.astype({name: bool for name in ("simulated", "shared") if name in self.columns})

    def numeric_frame(self) -> pd.DataFrame:
        """A column of numbers holds NaN, and not None, even if every value is missing."""
        numbers = {name: kind for name, kind in self.columns.items() if kind in (int, float)}
        return self.frame().astype(numbers)
