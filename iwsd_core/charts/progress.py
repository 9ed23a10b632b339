"""How much may be lost: in each category, and as the scores came in."""

from typing import Any

import numpy as np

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
)
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.decision import DecisionView
from iwsd_core.wording import points

_TOP = 24  # pixels, for the target's label


def category_figures(study: DecisionView) -> list[Figure]:
    """Each category's own bound against the target, now and over time, row beside row."""
    return [_bounds_now(study), *([_bounds_over_time(study)] if len(study.history.scores) > 1 else [])]


def _bounds_now(study: DecisionView) -> Figure:
    in_points = study.by_category("bound")
    bounds, target = in_points * study.scale.step, study.status.tolerance * study.scale.step
    written, said, colours = [], [], []
    for k, name in enumerate(study.categories):
        lost = points(in_points[k], study.scale.step, round_up=True)
        chosen = bases(study.grid.counts, study.grid.open_choices[k], k)
        unscored = chosen[0] if chosen and not study.grid.counts[k].any() else None
        remark = (
            (unscored and unscored.label) if study.weights[k] or study.status.each_category else "no weight"
        )
        written.append(f"{lost} ({remark})" if remark else lost)
        said.append(
            ", ".join(
                filter(
                    None, [f"{name}: loses at most {lost} {study.scale.unit.name} per task", caveat(chosen)]
                )
            )
        )
        colours.append(GREY if remark else TARGET if bounds[k] <= target and not any(chosen) else ACCENT)
    bars = {"type": "bar", "orientation": "h", "x": bounds.round(4).tolist(), "marker": {"color": colours}}
    # Figures stand in a column of their own: at a bar's end, the target's line would strike them out.
    column = {"type": "scatter", "x": [], "y": [], "yaxis": "y2"}
    line = {
        **{"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": target, "x1": target},
        "line": {"color": "currentColor", "dash": "dash", "width": 1.5},
    }
    label = {
        "text": _target(study),
        "x": target,
        "yref": "paper",
        "y": 1,
        "yanchor": "bottom",
        "showarrow": False,
    }
    return figure(
        "bounds",
        "Now",
        [bars | hover(said), column],
        ROW_HEIGHT * len(bounds) + 52 + _TOP,
        ". ".join(said),
        margin={"l": 8, "r": 12, "t": _TOP, "b": 8},
        xaxis=axis(_lost(study), range=[0, max(bounds.max(), target) * 1.15 or 1], fixedrange=True, nticks=5),
        yaxis=name_axis(study.categories),
        yaxis2=name_axis(written, side="right", overlaying="y"),
        shapes=[line] if target else [],
        annotations=[label] if target else [],
    )


def _bounds_over_time(study: DecisionView) -> Figure:
    history = study.history
    past = history.category_bounds.T
    # By ratio, or the first scores' bounds would leave all later ones equally pale.
    least = max(past.min(), study.status.tolerance, 1e-3)
    above = np.log(np.maximum(past / least, 1))
    within = (past <= study.status.tolerance) & (study.status.tolerance > 0) & history.scored.T
    shades = np.where(within, 0, 0.1 + 0.9 * above / (above.max() or 1))
    green, pale = "rgba(26,158,116,0.75)", "rgba(47,127,209,0.12)"
    # A stripe runs from the checkpoint before to its own, so that none reaches past the present.
    edges = [max(2 * history.scores[0] - history.scores[1], 0), *history.scores]
    over_time = {
        **{"type": "heatmap", "x": edges, "z": shades.round(3).tolist(), "zmin": 0, "zmax": 1},
        "colorscale": [[0, green], [0.05, green], [0.05, pale], [1, "rgba(47,127,209,1)"]],
        **{"ygap": 6, "showscale": False, "hoverinfo": "text"},
        "hovertext": [
            [
                f"{points(bound, study.scale.step, round_up=True)} after {count:,}"
                + ", with no scores here" * (not own)
                for bound, count, own in zip(row, history.scores, scored, strict=True)
            ]
            for row, scored in zip(past, history.scored.T.tolist(), strict=True)
        ],
    }
    return figure(
        "bounds-past",
        f"Over time (fainter is lower{', green on target' * bool(within.any())})",
        [over_time],
        ROW_HEIGHT * len(past) + 52 + _TOP,
        "The most that each category may lose, as the scores came in.",
        margin={"l": 8, "r": 12, "t": _TOP, "b": 8},
        xaxis=_scores_axis(study, showgrid=False),
        yaxis=name_axis(study.categories, ticks=""),
    )


def convergence_figure(study: DecisionView) -> Figure:
    history, target = study.history, study.status.tolerance * study.scale.step
    line = {
        **{"type": "scatter", "mode": "lines+markers" if len(history.scores) < 15 else "lines"},
        **{"x": history.scores, "y": (history.bound * study.scale.step).round(4).tolist()},
        "line": {"color": ACCENT, "width": 2.5},
        "hovertemplate": f"%{{y:.2f}} {study.scale.unit.name} after %{{x}} scores<extra></extra>",
    }
    target_line = {
        **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target},
        "line": {"color": TARGET, "dash": "dash", "width": 2},
        "label": {
            "text": f" {_target(study)}",
            "textposition": "start",
            "yanchor": "bottom",
        },
    }
    first, last = (points(history.bound[end], study.scale.step, round_up=True) for end in (0, -1))
    return figure(
        "convergence",
        "",
        [line],
        300,
        f"The most {_lost(study)} went from {first} to {last} over {study.status.scores} scores.",
        xaxis=_scores_axis(study),
        yaxis=axis(_lost(study), rangemode="tozero", ticklabelstandoff=8),
        shapes=[target_line] if target else [],
    )


def _lost(study: DecisionView) -> str:
    return f"{study.scale.unit.name} lost" + " per task" * (len(study.grid.names.tasks) > 1)


def _target(study: DecisionView) -> str:
    return f"target {points(study.status.tolerance, study.scale.step)}"


def _scores_axis(study: DecisionView, **more: Any) -> dict[str, Any]:
    whole_numbers = {"dtick": 1} if study.status.scores < 6 else {}
    return axis(study.scores_title, rangemode="tozero", **whole_numbers, **more)
