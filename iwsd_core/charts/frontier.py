"""Quality against cost."""

from collections.abc import Sequence

from iwsd_core.charts.style import ACCENT, TARGET, Figure, axis, figure, hover


def frontier_figure(frontier: Sequence[tuple[float, float, float]], price: float, score: float) -> Figure:
    """From (budget, price, expected score) at each budget tried, with the chosen point starred."""
    _, prices, scores = zip(*frontier, strict=True)
    said = [f"With a budget of {a:g}: costs {b:.3g}, scores {c:.2f}" for a, b, c in frontier]
    line = {"type": "scatter", "mode": "lines+markers", "x": prices, "y": scores, "line": {"color": ACCENT}}
    star = {
        **{"type": "scatter", "mode": "markers+text", "x": [price], "y": [score], "cliponaxis": False},
        **{"text": ["these limits"], "textposition": "bottom center", "hoverinfo": "skip"},
        "marker": {"symbol": "star", "size": 18, "color": TARGET},
    }
    return figure(
        "frontier",
        "Quality against cost",
        [line | hover(said), star],
        300,
        ". ".join(said),
        margin={"l": 8, "r": 40, "t": 8, "b": 8},
        xaxis=axis("price of one text's tasks", range=[0, max(*prices, price) * 1.1 or 1]),
        yaxis=axis("expected score per task"),
    )
