"""Trying other limits on the Decision page."""

from typing import Any

import streamlit as st

from iwsd_core.charts.assignment import assignment_figures
from iwsd_core.charts.board import part
from iwsd_core.charts.frontier import frontier_figure
from iwsd_core.charts.style import points
from iwsd_core.study.ledger import Ledger
from iwsd_core.study.what_if import frontier, what_if
from iwsd_core.web import components, visitor
from iwsd_core.web.forms import limits
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown


@st.fragment
def try_limits(ledger: Ledger) -> None:
    visitor.require_researcher()
    with ledger.reading():
        state = ledger.state()
    if not state.scores:
        st.caption("Once there are scores, you can try other capacities or another budget here.")
        return
    saved, names, key = (
        state.settings,
        state.catalogue,
        f"what if {key_of(ledger)} {hash(state.saved_settings)}",
    )
    st.caption("Nothing here is saved. To keep a change, or to set prices, open Data, then Settings.")
    changes: dict[str, Any] = {"capacities": limits.capacities(saved.limits.capacities, names.models, key)}
    if saved.limits.prices:
        changes["budget"] = limits.budget(saved.limits, key)
    with errors_shown():
        now, (then, chosen, rivals) = what_if(ledger, {})[0], what_if(ledger, changes)
        assert now.score is not None and then.score is not None and then.bound is not None
        with st.container(horizontal=True):
            change = round(then.score - now.score, 2)
            st.metric("Expected score per task", f"{then.score:.2f}", f"{change:+.2f}" if change else None)
            st.metric(
                "Most points lost per task",
                points(then.bound, saved.step, round_up=True),
                help="Against the best assignment within these limits.",
            )
            if saved.limits.prices:
                st.metric("Price of one text's tasks", f"{then.price:.4g}")
        grid = assignment_figures(names.categories, names.tasks, names.models, chosen, rivals.mean(axis=0))
        parts = [part("grid", "", "", grid)]
        if saved.limits.prices:
            curve = frontier(ledger, saved.changed(changes).limits)
            parts.append(part("frontier", "", "", [frontier_figure(curve, then.price, then.score)]))
        components.still_board("what-if", parts)
