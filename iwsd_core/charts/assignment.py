"""The assignment as a grid of categories by tasks."""

from typing import Any

import numpy as np

from iwsd_core.arrays import Floats
from iwsd_core.charts.style import Figure, figure, hover, labels, model_colour, name_axis, percent, plain
from iwsd_core.errors import counted
from iwsd_core.study.views.borrowing import basis
from iwsd_core.study.views.decision import Grid

_LETTER, _WIDEST_CELL = 7, 300  # pixels
_GAP = 0.03  # of a cell's width


def assignment_figures(grid: Grid) -> list[Figure]:
    """One grid; or three side by side, where a single task would make it a long thin column."""
    count = len(grid.categories)
    rows = -(-count // 3) if len(grid.tasks) == 1 and count > 8 else count
    return [_figure(grid, slice(start, start + rows)) for start in range(0, count, rows)]


def _words(grid: Grid, k: int, t: int, m: int) -> tuple[str, str]:
    """For the cell itself, and for a pointer or a screen reader."""
    sure = f"{percent(grid.sureness[k, t, m])} sure"
    if grid.forced[k, t]:
        short = long = "no other choice"
    elif lacking := basis(grid.counts, k, t, m):
        short, long = lacking.label, f"{sure}; {lacking.words}"
    else:
        short, long = sure, f"{sure}; {counted(int(grid.counts[k, t, m]), 'output')} scored"
    return short, f"{grid.categories[k]}, {grid.tasks[t]}: {grid.models[m]}, {long}"


def _figure(grid: Grid, some: slice) -> Figure:
    """Each cell is a tint of its model's colour, over a solid strip as long as the choice is sure.

    A choice with no scores of its own is fainter, and has no strip.
    """
    categories, tasks, chosen = grid.categories[some], grid.tasks, grid.chosen[some]
    k, t, m = chosen.nonzero()
    sharing = chosen.sum(axis=2)[k, t]  # a task that needs several models splits its cell
    width = (1 - _GAP) / sharing
    left = t - (1 - _GAP) / 2 + (chosen.cumsum(axis=2)[k, t, m] - 1) * width
    backed = (grid.counts[some][k, t, m] > 0) | grid.forced[some][k, t]
    written = labels(grid.models)
    names = [written[model] for model in m]
    row_height = 54 + 16 * max((name.count("<br>") for name in names), default=0)
    shorts, said = zip(*(_words(grid, *cell) for cell in np.c_[k + some.start, t, m].tolist()), strict=True)

    def bars(length: Floats, thickness: float, offset: float, opacity: float) -> dict[str, Any]:
        colours = [
            model_colour(model, opacity if own else 0.07) for model, own in zip(m, backed, strict=True)
        ]
        return {
            **{"type": "bar", "orientation": "h", "y": k.tolist(), "x": length.round(4).tolist()},
            **{"base": left.round(4).tolist(), "width": thickness, "offset": offset, "hoverinfo": "skip"},
            "marker": {"color": colours, "line": {"width": 0}},
        }

    text = {
        **{"type": "scatter", "mode": "text", "x": (left + width / 2).tolist(), "y": (k - 0.02).tolist()},
        "text": [
            f"<b>{name}</b><br>{plain(short) if own else f'<i>{short}</i>'}"
            for name, short, own in zip(names, shorts, backed, strict=True)
        ],
        **hover(said),
    }
    sure = grid.sureness[some][k, t, m] * backed
    columns = len(tasks) * int(np.max(sharing, initial=1))
    narrowest = _LETTER * int(np.clip(max(map(len, [*tasks, *grid.models, *shorts])) + 2, 12, 20))
    drawn = figure(
        f"assignment{some.start or ''}",
        "",
        [bars(width - 0.005, 0.92, -0.46, 0.2), bars((width - 0.005) * sure, 0.09, 0.37, 1), text],
        row_height * len(categories) + 44,
        ". ".join(said),
        barmode="overlay",
        xaxis=name_axis(tasks, side="top", range=[-0.5, len(tasks) - 0.5], tickangle=0),
        yaxis=name_axis(categories),
    )
    return drawn | {"widths": [110 + columns * narrowest, 130 + columns * _WIDEST_CELL]}
