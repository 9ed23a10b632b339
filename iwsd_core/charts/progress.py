"""Where doubt remains, and how the bound has fallen."""

from typing import Any

import numpy as np

from iwsd_core.arrays import Floats
from iwsd_core.charts.snapshot import Snapshot
from iwsd_core.charts.style import (
    ACCENT,
    GREY,
    ROW_HEIGHT,
    TARGET,
    Figure,
    axis,
    figure,
    hover,
    name_axis,
    points,
)


def uncertainty_figures(study: Snapshot) -> list[Figure]:
    history, height = study.history, ROW_HEIGHT * len(study.categories) + 60
    next_up = []
    if study.state in ("running", "paused"):
        next_up = [
            _bars(study, "next", "Chance of being scored next", study.probabilities, ".0%", GREY, "chance")
        ]
    known = history.uncertainty.any(axis=1)  # a pilot has no hypotheses to disagree
    if not known.any():
        return next_up
    past = history.uncertainty[known].T.round(5)
    few_ticks: dict[str, Any] = {"tickvals": history.scores} if len(history.scores) < 3 else {}
    over_time = {
        "type": "heatmap",
        "x": np.array(history.scores)[known].tolist(),
        "z": np.where(np.isnan(past), None, past).tolist(),  # type: ignore[call-overload]
        "zmin": 0,
        "zmax": float(np.nanmax(past)),
        "ygap": 4,
        "colorscale": [[0, "rgba(47,127,209,0.04)"], [1, "rgba(47,127,209,1)"]],
        "showscale": False,
        "hovertemplate": "%{z} after %{x} scores<extra></extra>",
    }
    return [
        _bars(
            study,
            "now",
            "Now",
            study.uncertainty,
            _decimals(study.uncertainty),
            ACCENT,
            "disagreement between hypotheses",
        ),
        figure(
            "past",
            "Over time (fainter is more settled)",
            [over_time],
            height,
            "Each category's uncertainty as the scores came in.",
            xaxis=axis(_scores_title(study), showgrid=False, **few_ticks),
            yaxis=name_axis(study.categories),
        ),
        *next_up,
    ]


def _decimals(values: Floats) -> str:
    """A format that shows two digits of the largest, however small they all become."""
    return f".{np.clip(1 - np.floor(np.log10(values.max() or 0.1)), 1, 5):.0f}f"


def _bars(
    study: Snapshot, key: str, title: str, values: Floats, shape: str, colour: str, unit: str
) -> Figure:
    written = [format(value, shape) for value in values]
    said = [f"{name}: {text}" for name, text in zip(study.categories, written, strict=True)]
    bars = {"type": "bar", "orientation": "h", "x": values.round(6).tolist(), "marker": {"color": colour}}
    return figure(
        key,
        title,
        [bars | {"text": written, "textposition": "outside", "cliponaxis": False} | hover(said)],
        ROW_HEIGHT * len(values) + 60,
        f"{title}. {'. '.join(said)}",
        xaxis=axis(
            unit, range=[0, float(values.max()) * 1.3 or 1], fixedrange=True, nticks=4, tickformat=shape
        ),
        yaxis=name_axis(study.categories),
    )


def convergence_figure(study: Snapshot) -> Figure:
    history, target = study.history, study.tolerance * study.step
    line = {
        **{"type": "scatter", "mode": "lines+markers" if len(history.scores) < 15 else "lines"},
        **{"x": history.scores, "y": (history.bound * study.step).round(4).tolist()},
        "line": {"color": ACCENT, "width": 2.5},
        "hovertemplate": "%{y:.2f} points after %{x} scores<extra></extra>",
    }
    target_line = {
        **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target},
        "line": {"color": TARGET, "dash": "dash", "width": 2},
        "label": {
            "text": f" target {points(study.tolerance, study.step)}",
            "textposition": "start",
            "yanchor": "bottom",
        },
    }
    first, last = (points(history.bound[end], study.step) for end in (0, -1))
    return figure(
        "convergence",
        "",
        [line],
        300,
        f"The most that may be lost went from {first} to {last} points over {study.scores} scores.",
        xaxis=axis(_scores_title(study), rangemode="tozero"),
        yaxis=axis("most points lost per task", rangemode="tozero", ticklabelstandoff=8),
        shapes=[target_line] if target else [],
    )


def _scores_title(study: Snapshot) -> str:
    return "simulated scores" if study.simulated else "scores"
