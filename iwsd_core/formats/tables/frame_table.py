"""A pandas DataFrame as a table."""

import numpy as np
import pandas as pd

from iwsd_core.formats.report import Report
from iwsd_core.formats.tables.table import NumberedRows, Table, is_blank
from iwsd_core.formats.values import as_text, checked

NAME = "The DataFrame"
BATCH = 2000


def frame_table(frame: pd.DataFrame, report: Report) -> Table:
    """Rows count from 1, whatever the index. A named index is a column like the others."""
    named_levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named_levels:
        frame = frame.reset_index(named_levels)
    return Table(NAME, "row", [as_text(column).strip() for column in frame.columns], _rows(frame, report))


def _rows(frame: pd.DataFrame, report: Report) -> NumberedRows:
    for start in range(0, len(frame), BATCH):
        columns = [_values(column) for _, column in frame.iloc[start : start + BATCH].items()]
        for number, cells in enumerate(zip(*columns, strict=True), start + 1):
            if not is_blank(cells):
                yield number, checked(cells, f"{NAME}, row {number}", report)


def _values(column: pd.Series) -> list[object]:
    """Plain Python values, with None for each of pandas' ways to say "missing"."""
    return [
        None if missing else value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
