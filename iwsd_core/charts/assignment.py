"""The assignment as a grid of categories by tasks."""

from typing import Any

import numpy as np

from iwsd_core.arrays import Bools, Floats
from iwsd_core.charts.style import Figure, figure, hover, labels, model_colour, name_axis, percent

_LETTER, _WIDEST_CELL = 7, 300  # pixels
_GAP = 0.03  # of a cell's width


def assignment_figures(
    categories: list[str], tasks: list[str], models: list[str], chosen: Bools, sureness: Floats
) -> list[Figure]:
    """One grid; or three side by side, where a single task would make it a long thin column."""
    rows = -(-len(categories) // 3) if len(tasks) == 1 and len(categories) > 8 else len(categories)
    return [
        _grid(f"assignment{start or ''}", categories[some], tasks, models, chosen[some], sureness[some])
        for start in range(0, len(categories), rows)
        for some in [slice(start, start + rows)]
    ]


def _grid(
    key: str, categories: list[str], tasks: list[str], models: list[str], chosen: Bools, sureness: Floats
) -> Figure:
    """Each cell is a tint of its model's colour, over a solid strip as long as the choice is sure."""
    k, t, m = chosen.nonzero()
    sharing = chosen.sum(axis=2)[k, t]  # a task that needs several models splits its cell
    width = (1 - _GAP) / sharing
    left = t - (1 - _GAP) / 2 + (chosen.cumsum(axis=2)[k, t, m] - 1) * width
    sure = sureness[k, t, m]
    written = labels(models)
    names = [written[model] for model in m]
    row_height = 54 + 16 * max((name.count("<br>") for name in names), default=0)
    said = [
        f"{categories[a]}, {tasks[b]}: {models[c]}, {percent(s)} sure"
        for a, b, c, s in zip(k, t, m, sure, strict=True)
    ]

    def bars(length: Floats, thickness: float, offset: float, opacity: float) -> dict[str, Any]:
        return {
            **{"type": "bar", "orientation": "h", "y": k.tolist(), "x": length.round(4).tolist()},
            **{"base": left.round(4).tolist(), "width": thickness, "offset": offset, "hoverinfo": "skip"},
            "marker": {"color": [model_colour(model, opacity) for model in m], "line": {"width": 0}},
        }

    text = {
        **{"type": "scatter", "mode": "text", "x": (left + width / 2).tolist(), "y": (k - 0.02).tolist()},
        "text": [
            f"<b>{name}</b><br>{percent(s).replace('>', '&gt;')} sure"
            for name, s in zip(names, sure, strict=True)
        ],
        **hover(said),
    }
    columns = len(tasks) * int(np.max(sharing, initial=1))
    narrowest = _LETTER * int(np.clip(max(map(len, [*tasks, *models])) + 2, 12, 20))
    drawn = figure(
        key,
        "",
        [bars(width - 0.005, 0.92, -0.46, 0.2), bars((width - 0.005) * sure, 0.09, 0.37, 1), text],
        row_height * len(categories) + 44,
        ". ".join(said),
        barmode="overlay",
        xaxis=name_axis(tasks, side="top", range=[-0.5, len(tasks) - 0.5], tickangle=0),
        yaxis=name_axis(categories),
    )
    return drawn | {"widths": [110 + columns * narrowest, 130 + columns * _WIDEST_CELL]}
