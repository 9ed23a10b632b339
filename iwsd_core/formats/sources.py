"""Opens any source as a table, by its content where that tells and by its name otherwise."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from iwsd_core.formats.columns import known_names
from iwsd_core.formats.csv_table import open_csv
from iwsd_core.formats.frame_table import frame_table
from iwsd_core.formats.json_table import open_json
from iwsd_core.formats.opening import first_character
from iwsd_core.formats.report import Report
from iwsd_core.formats.row import ReadOptions
from iwsd_core.formats.table import Table

Source = pd.DataFrame | str | os.PathLike[str]


@contextmanager
def open_table(source: Source, options: ReadOptions, report: Report) -> Iterator[Table]:
    if isinstance(source, pd.DataFrame):
        yield frame_table(source, report)
        return
    path = Path(source)
    if first_character(path) in ("{", "["):
        with open_json(path, options, report) as table:
            yield table
    else:
        with open_csv(path, options, known_names(options), report) as table:
            yield table
