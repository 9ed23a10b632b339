"""Every cell's figures as a table, for `Study.results` and its export."""

import numpy as np

from iwsd_core.formats.exports.export_table import ExportTable
from iwsd_core.study.views.breakdown import Breakdown
from iwsd_core.study.views.grid import Grid


def results(grid: Grid, parts: Breakdown | None) -> ExportTable:
    """One row a cell that has outputs. Before any score, the estimates are missing."""
    names, present, settings = grid.names, grid.estimates.present, grid.settings
    known = 1.0 if grid.counts.any() else np.nan
    columns: dict[str, tuple[type, np.ndarray]] = {
        **{
            name: (float, side * known)
            for name, side in zip(("estimate", "low", "high"), grid.estimates.cells, strict=True)
        },
        "scored": (int, grid.counts),
        "chosen": (bool, grid.chosen),
        "price": (float, grid.prices),
        "latency": (float, names.latencies),
    }
    for criterion in settings.criteria:
        name, own = criterion.name, parts and parts.estimates.get(criterion)
        while name in (*columns, "category", "task", "model", "simulated"):
            name = f"criterion_{name}"
        cells = own.cells.value if own else criterion.scale.from_points(grid.estimates.mean)
        columns[name] = float, cells * known
    if settings.simulated:
        columns["simulated"] = bool, present
    values = zip(*(cells[present].tolist() for _, cells in columns.values()), strict=True)
    rows = (
        (names.categories[k], names.tasks[t], names.models[m], *(None if np.isnan(it) else it for it in row))
        for (k, t, m), row in zip(np.argwhere(present).tolist(), values, strict=True)
    )
    kinds: dict[str, type] = {"category": str, "task": str, "model": str}
    return ExportTable(kinds | {name: kind for name, (kind, _) in columns.items()}, rows)
