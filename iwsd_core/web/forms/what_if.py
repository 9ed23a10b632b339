"""Trying other limits on the Decision page."""

from typing import Any

import streamlit as st

from iwsd_core.charts.assignment import assignment_figures
from iwsd_core.charts.board import part
from iwsd_core.charts.frontier import frontier_figure
from iwsd_core.study.study import Study
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.web import components, visitor
from iwsd_core.web.forms import limits, settings
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown
from iwsd_core.wording import points, promise


@st.fragment
def try_limits(study: Study) -> None:
    visitor.require_researcher()
    if not study.view.scores():
        st.caption("Once there are scores, you can try other capacities or another budget here.")
        return
    saved, names = study.view.settings(), study.view.names()
    key = f"what if {key_of(study)} {hash(saved.to_json())}"
    st.caption("Nothing here is saved. To keep a change, or to set prices, open Data, then Settings.")
    changes: dict[str, Any] = {"capacities": limits.capacities(saved.limits.capacities, names.models, key)}
    if saved.limits.prices:
        changes["budget"] = limits.budget(saved.limits, key)
    changes |= settings.each_category(saved, names.categories, key)
    with errors_shown():
        tried, (then, grid) = saved.changed(changes), study.view.what_if(changes)
        assert then.score is not None and then.bound is not None
        lacking = caveat(bases(grid.counts, grid.chosen))
        with st.container(horizontal=True):
            change = round(then.score - study.view.expected_score(), 2)
            st.metric(
                "Expected score per task" + " (simulated)" * saved.simulated,
                f"{then.score:.2f}",
                f"{change:+.2f}" if change else None,
            )
            st.metric("Most points lost per task", points(then.bound, saved.scale.step, round_up=True))
            if saved.limits.prices:
                st.metric("Price of one text's tasks", f"{then.price:.4g}")
        about = promise(
            then.bound, tried.confidence, tried.each_category, len(names.categories), saved.scale.step
        )
        about += " “The best one” is the best within these limits."
        about += f" The expected score is {lacking}: a chosen model has no scores there." * bool(lacking)
        parts = [part("grid", "", about, assignment_figures(grid), grid.key)]
        if saved.limits.prices:
            curve = study.view.frontier(tried.limits)
            hollow = "A hollow point chooses a model with no scores there: its score is borrowed, or a guess."
            note = hollow * any(stop.caveat for stop in curve)
            parts.append(part("frontier", "", "", [frontier_figure(curve, then.price, then.score)], note))
        components.still_board("what-if", parts)
