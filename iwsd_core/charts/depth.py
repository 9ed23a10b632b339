"""One category in depth: each cell's mean, and the runner-up."""

from typing import Any

import numpy as np

from iwsd_core.charts.snapshot import Snapshot
from iwsd_core.charts.style import (
    ROW_HEIGHT,
    Figure,
    axis,
    figure,
    hover,
    model_colour,
    name_axis,
    percent,
    points,
)
from iwsd_core.errors import counted

_SPREADS = 1.96  # either side of the mean, for a 95% interval


def depth(study: Snapshot, k: int) -> dict[str, Any]:
    tasks = np.flatnonzero(study.present[k].any(axis=1)).tolist()
    return {
        "category": k,
        "about": _runner_up(study, k),
        "figures": [_task_figure(study, k, t) for t in tasks],
        "cells": {t: np.flatnonzero(study.present[k, t]).tolist() for t in tasks},
    }


def _runner_up(study: Snapshot, k: int) -> str:
    for table, share in study.contenders(k)[:1]:
        chosen = study.assignment[k]
        behind = (study.mean[k][chosen].sum() - study.mean[k][table].sum()) / chosen.sum()
        apart = points(abs(behind), study.step)
        looks = (
            f"{apart} points per task {'worse' if behind >= 0 else 'better'}"
            if float(apart)
            else "just as good"
        )
        return (
            f"Runner-up: {'; '.join(study.changes(k, table))}. It looks {looks}, "
            f"and {percent(share)} of the hypotheses prefer it."
        )
    return "There is no runner-up: every hypothesis agrees with the assignment here."


def _task_figure(study: Snapshot, k: int, t: int) -> Figure:
    models = np.flatnonzero(study.present[k, t])
    mean, reach = study.mean[k, t, models], _SPREADS * study.spread[k, t, models]
    low, middle, high = (study.on_scale(mean + side * reach).round(3) for side in (-1, 0, 1))
    chosen, counts = study.assignment[k, t, models], study.counts[k, t, models]
    names = [study.models[m] for m in models]
    said = [
        f"{name}{' (chosen)' * bool(pick)}: {b:.2f}, likely {a:.2f} to {c:.2f}\n{counted(int(count), 'output')} scored"
        for name, pick, a, b, c, count in zip(names, chosen, low, middle, high, counts, strict=True)
    ]
    intervals = {
        **{
            "type": "bar",
            "orientation": "h",
            "base": low.tolist(),
            "x": (high - low).tolist(),
            "width": 0.24,
        },
        "marker": {"color": [model_colour(m, 0.45) for m in models], "line": {"width": 0}},
        "hoverinfo": "skip",
    }
    dots = {
        **{"type": "scatter", "mode": "markers", "x": middle.tolist(), "cliponaxis": False},
        "marker": {
            "color": [model_colour(m) for m in models],
            "symbol": ["star" if pick else "circle" for pick in chosen],
            "size": [17 if pick else 10 for pick in chosen],
        },
        "customdata": [[t, int(m)] for m in models],
        **hover(said),
    }
    # An empty trace, because plotly draws only the axes that some trace uses.
    tally = {"type": "scatter", "x": [], "y": [], "yaxis": "y2"}
    return figure(
        f"task-{t}",
        study.tasks[t],
        [intervals, dots, tally],
        ROW_HEIGHT * len(models) + 56,
        f"{study.tasks[t]}. {'. '.join(said)}",
        xaxis=axis(range=list(study.scale), tickvals=np.linspace(*study.scale, 5).tolist()),
        yaxis=name_axis(names),
        yaxis2=name_axis(
            [f"{count} scored" for count in counts], side="right", overlaying="y", tickfont={"size": 11}
        ),
    ) | {"widths": [0, 760]}
