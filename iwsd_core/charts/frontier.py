"""Quality against cost."""

from collections.abc import Sequence

from iwsd_core.charts.style import ACCENT, TARGET, Figure, axis, figure, hover
from iwsd_core.study.views.what_if import BudgetPoint


def frontier_figure(frontier: Sequence[BudgetPoint], price: float, score: float) -> Figure:
    """With the chosen point starred, and hollow points where the score is not all from scores."""
    _, prices, scores, caveats = zip(*frontier, strict=True)
    said = [
        f"With a budget of {budget:g}: costs {cost:.3g}, scores {expected:.2f}" + f", {caveat}" * bool(caveat)
        for budget, cost, expected, caveat in frontier
    ]
    marker = {"size": 8, "symbol": ["circle-open" if caveat else "circle" for caveat in caveats]}
    line = {"type": "scatter", "mode": "lines+markers", "x": prices, "y": scores, "line": {"color": ACCENT}}
    star = {
        **{"type": "scatter", "mode": "markers+text", "x": [price], "y": [score], "cliponaxis": False},
        **{"text": ["these limits"], "textposition": "bottom center", "hoverinfo": "skip"},
        "marker": {"symbol": "star", "size": 18, "color": TARGET},
    }
    return figure(
        "frontier",
        "Quality against cost",
        [line | {"marker": marker} | hover(said), star],
        300,
        ". ".join(said),
        margin={"l": 8, "r": 40, "t": 8, "b": 8},
        xaxis=axis("price of one text's tasks", range=[0, max(*prices, price) * 1.1 or 1]),
        yaxis=axis("expected score per task"),
    )
