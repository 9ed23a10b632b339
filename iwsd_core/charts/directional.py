"""What steers the scoring: each category's directional uncertainty, and its chance of being drawn."""

from typing import Any

import numpy as np

from iwsd_core.arrays import Floats
from iwsd_core.charts.style import GREY, ROW_HEIGHT, Figure, axis, figure, hover, name_axis
from iwsd_core.study.views.decision import DecisionView


def directional_figures(study: DecisionView) -> list[Figure]:
    history, height = study.history, ROW_HEIGHT * len(study.categories) + 60
    next_up = []
    if study.status.state in ("running", "paused") and len(study.categories) > 1:
        next_up = [
            _bars(
                study,
                "next",
                "Chance of being scored next",
                study.by_category("probability"),
                ".0%",
                "chance",
            )
        ]
    known = history.uncertainty.any(axis=1)  # a pilot has no hypotheses to disagree
    if not known.any():
        return next_up
    uncertainty, unit = study.by_category("uncertainty"), "disagreement between hypotheses"
    now = _bars(study, "now", "Directional uncertainty", uncertainty, _decimals(uncertainty), unit)
    if known.sum() < 2:
        return [now, *next_up]
    past = history.uncertainty[known].T.round(5)
    few_ticks: dict[str, Any] = {"tickvals": history.scores} if len(history.scores) < 3 else {}
    over_time = {
        "type": "heatmap",
        "x": np.array(history.scores)[known].tolist(),
        "z": past.tolist(),
        "zmin": 0,
        "zmax": float(past.max()),
        "ygap": 4,
        "colorscale": [[0, "rgba(138,144,154,0.04)"], [1, "rgba(138,144,154,1)"]],
        "showscale": False,
        "hovertemplate": "%{z} after %{x} scores<extra></extra>",
    }
    return [
        now,
        figure(
            "past",
            "Over time (fainter is more settled)",
            [over_time],
            height,
            "Each category's directional uncertainty as the scores came in.",
            xaxis=axis(study.scores_title, showgrid=False, **few_ticks),
            yaxis=name_axis(study.categories),
        ),
        *next_up,
    ]


def _decimals(values: Floats) -> str:
    """A format that shows two digits of the largest, however small they all become."""
    return f".{np.clip(1 - np.floor(np.log10(values.max() or 0.1)), 1, 5):.0f}f"


def _bars(study: DecisionView, key: str, title: str, values: Floats, shape: str, unit: str) -> Figure:
    written = [format(value, shape) for value in values]
    said = [f"{name}: {text}" for name, text in zip(study.categories, written, strict=True)]
    bars = {"type": "bar", "orientation": "h", "x": values.round(6).tolist(), "marker": {"color": GREY}}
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
