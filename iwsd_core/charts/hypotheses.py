"""The hypothesis set: which answers are still in play."""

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
    percent,
    plain,
)
from iwsd_core.methods.base import HypothesisList
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.decision import DecisionView

_RIVALS_SHOWN = 5
_RIVAL, _REST = "rgba(138,144,154,0.55)", "rgba(138,144,154,0.2)"
_LEADER, _FAINT_LEADER = "rgba(47,127,209,0.55)", "rgba(47,127,209,0.25)"
_GAP = 0.003


def shares_figure(study: DecisionView) -> Figure:
    """A bar a category, split among the assignments that its hypotheses would choose."""
    pieces = []  # category, start, share, colour, short text, long text
    for k, category in enumerate(study.categories):
        rivals = study.contenders(k)
        start = 1 - sum(share for _, share in rivals)
        lacking = caveat(bases(study.grid.counts, study.grid.open_choices[k], k))
        said = f"{category}: the current assignment, {percent(start)}" + f", {lacking}" * bool(lacking)
        pieces.append((k, 0.0, start, _FAINT_LEADER if lacking else _LEADER, "current", said))
        for table, share in rivals[:_RIVALS_SHOWN]:
            changes = "\n".join(study.changes(k, table))
            pieces.append((k, start, share, _RIVAL, "", f"{percent(share)}:\n{changes}"))
            start += share
        if others := len(rivals[_RIVALS_SHOWN:]):
            pieces.append(
                (
                    k,
                    start,
                    1 - start,
                    _REST,
                    f"{others} more",
                    f"{others} more, {percent(1 - start)} together",
                )
            )
    rows, starts, shares, colours, shorts, longs = zip(*pieces, strict=True)
    bars = {
        **{
            "type": "bar",
            "orientation": "h",
            "y": rows,
            "base": starts,
            "marker": {"color": colours, "line": {"width": 0}},
        },
        "x": [max(share - _GAP, 0) for share in shares],
        "text": [
            plain(f"{short} {percent(share)}") if short == "current" else short or f"{share:.0%}"
            for short, share in zip(shorts, shares, strict=True)
        ],
        **{
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "insidetextfont": {"color": "currentColor"},
        },
        **hover(longs),
    }
    return figure(
        "shares",
        "",
        [bars],
        ROW_HEIGHT * len(study.categories) + 60,
        ". ".join(text for text, short in zip(longs, shorts, strict=True) if short == "current"),
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 11},
        xaxis=axis(
            "share of hypotheses", range=[0, 1.001], tickformat=".0%", fixedrange=True, showgrid=False
        ),
        yaxis=name_axis(study.categories),
    )


def losses_figure(listed: HypothesisList) -> Figure:
    """A bar a hypothesis of the fixed list, against the cut-off."""
    fates = ["in play" if fell is None else f"fell at label {fell}" for fell in listed.fell_at]
    said = [
        f"{name}: loss {loss:.2f}, {fate}"
        for name, loss, fate in zip(listed.names, listed.losses, fates, strict=True)
    ]
    bars = {
        **{"type": "bar", "orientation": "h", "x": listed.losses, "text": fates, "textposition": "outside"},
        "marker": {"color": [ACCENT if fell is None else GREY for fell in listed.fell_at]},
        "cliponaxis": False,
        **hover(said),
    }
    cutoff = {
        **{"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": listed.cutoff, "x1": listed.cutoff},
        "line": {"color": TARGET, "dash": "dash", "width": 2},
        "label": {"text": "cut-off", "textposition": "end", "textangle": 0, "yanchor": "bottom"},
    }
    return figure(
        "losses",
        "",
        [bars],
        ROW_HEIGHT * len(listed.names) + 80,
        ". ".join(said),
        margin={"l": 8, "r": 12, "t": 24, "b": 8},
        xaxis=axis("re-weighted loss", range=[0, max(*listed.losses, listed.cutoff or 0) * 1.5 or 1]),
        yaxis=name_axis(listed.names),
        shapes=[] if listed.cutoff is None else [cutoff],
    )
