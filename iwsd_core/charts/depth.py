"""One category in depth: each cell's mean, and the runner-up."""

from typing import Any

import numpy as np

from iwsd_core.charts.style import (
    ROW_HEIGHT,
    Figure,
    axis,
    figure,
    hover,
    model_colour,
    name_axis,
    percent,
)
from iwsd_core.errors import counted
from iwsd_core.study.views.borrowing import bases, basis, caveat, key_to
from iwsd_core.study.views.decision import DecisionView

_SPREADS = 1.96  # either side of the mean, for a 95% interval


def depth(study: DecisionView, k: int) -> dict[str, Any]:
    tasks = np.flatnonzero(study.present[k].any(axis=1)).tolist()
    return {
        "category": k,
        "about": _runner_up(study, k),
        "note": key_to(bases(study.counts, study.present[k], k)),
        "figures": [_task_figure(study, k, t) for t in tasks],
        "cells": {t: np.flatnonzero(study.present[k, t]).tolist() for t in tasks},
    }


def _runner_up(study: DecisionView, k: int) -> str:
    for table, share in study.contenders(k)[:1]:
        chosen = study.assignment[k]
        behind = (study.mean[k][chosen].sum() - study.mean[k][table].sum()) / chosen.sum()
        apart = f"{abs(behind) * study.scale.step:.{1 if study.scale.step >= 10 else 2}f}"
        looks = (
            f"{apart} points per task {'worse' if behind >= 0 else 'better'}"
            if float(apart)
            else "just as good"
        )
        lacking = caveat(bases(study.counts, table != chosen, k))
        return (
            f"Runner-up: {'; '.join(study.changes(k, table))}. It looks {looks}, "
            f"and its chance of being the best is {percent(share)}."
        ) + f" That is {lacking}: not all of the models compared have scores here." * bool(lacking)
    lacking = caveat(bases(study.counts, study.present[k], k))
    return "There is no runner-up: no other assignment has a real chance here." + (
        f" That is {lacking}: not all models have scores here." * bool(lacking and not study.forced[k].all())
    )


def _task_figure(study: DecisionView, k: int, t: int) -> Figure:
    models = np.flatnonzero(study.present[k, t])
    mean, reach = study.mean[k, t, models], _SPREADS * study.spread[k, t, models]
    low, middle, high = (study.scale.from_points(mean + side * reach).round(3) for side in (-1, 0, 1))
    chosen, counts = study.assignment[k, t, models], study.counts[k, t, models]
    names = [study.models[m] for m in models]
    lacks = [basis(study.counts, k, t, m) for m in models.tolist()]
    said = [
        f"{name}{' (chosen)' * bool(pick)}: {b:.2f}, likely {a:.2f} to {c:.2f}\n"
        + (lacking.words if lacking else f"{counted(int(count), 'output')} scored")
        for name, pick, a, b, c, count, lacking in zip(
            names, chosen, low, middle, high, counts, lacks, strict=True
        )
    ]
    tallies = [
        lacking.label if lacking else f"{count} scored" for count, lacking in zip(counts, lacks, strict=True)
    ]
    intervals = {
        **{
            "type": "bar",
            "orientation": "h",
            "base": low.tolist(),
            "x": (high - low).tolist(),
            "width": 0.24,
        },
        "marker": {
            "color": [model_colour(m, 0.45 if study.counts[k, t, m] else 0.18) for m in models],
            "line": {"width": 0},
        },
        "hoverinfo": "skip",
    }
    dots = {
        **{"type": "scatter", "mode": "markers", "x": middle.tolist(), "cliponaxis": False},
        "marker": {
            "color": [model_colour(m) for m in models],
            "symbol": [
                ("star" if pick else "circle") + "-open" * (not count)
                for pick, count in zip(chosen, counts, strict=True)
            ],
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
        xaxis=axis(range=list(study.scale), tickvals=study.scale.levels),
        yaxis=name_axis(names),
        yaxis2=name_axis(tallies, side="right", overlaying="y", tickfont={"size": 11}),
    ) | {"widths": [0, 760]}
