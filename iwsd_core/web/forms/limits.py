"""Widgets for an assignment's limits and the categories' weights."""

from collections.abc import Mapping, Sequence
from itertools import count, product
from typing import Any

import streamlit as st

from iwsd_core.decision.limits import Limits
from iwsd_core.web.widgets import plain

_FIELD_WIDTH = 170


def capacities(old: Mapping[str, int], models: Sequence[str], key: str) -> dict[str, int]:
    st.markdown("**Capacity**: how many tasks each model may take for one kind of text.")
    return _numbers(old, models, f"{key} capacity", "no limit", min_value=0, step=1)


def budget(old: Limits, key: str) -> float | None:
    value = None if old.budget is None else float(old.budget)
    return st.number_input(
        "Budget for one text's tasks",
        0.0,
        None,
        value,
        1.0,
        "%g",
        key=f"{key} budget",
        placeholder="none",
        width=220,
    )


def rare_limits(
    old: Limits,
    weights: Mapping[str, float],
    categories: Sequence[str],
    tasks: Sequence[str],
    models: Sequence[str],
    key: str,
) -> dict[str, Any]:
    """Everything but the capacities, folded away."""
    changes: dict[str, Any] = {}
    with st.expander("Prices and budget"):
        st.caption("What one task costs with each model, in any unit.")
        changes["prices"] = _numbers(
            old.prices, models, f"{key} price", "0", min_value=0.0, step=1.0, format="%g"
        )
        changes["budget"] = budget(old, key)
    with st.expander("Shared caps, ruled-out pairs, demand and weights"):
        changes["groups"] = _groups(old, models, key)
        changes["ruled_out"] = st.multiselect(
            "Never give this task to this model",
            list(product(tasks, models)),
            [tuple(pair) for pair in old.ruled_out],
            format_func=": ".join,
            key=f"{key} ruled out",
        )
        st.markdown("**Demand**: how many models each task needs.")
        changes["demand"] = _numbers(old.demand, tasks, f"{key} demand", "1", min_value=1, step=1)
        st.markdown("**Weight**: how much each category matters.")
        changes["weights"] = _numbers(
            weights, categories, f"{key} weight", "1", min_value=0.0, step=1.0, format="%g"
        )
    return changes


def _groups(old: Limits, models: Sequence[str], key: str) -> list[tuple[list[str], int]]:
    groups = []
    for number in count():  # there is always one empty row, for the next group
        members, cap = old.groups[number] if number < len(old.groups) else ([], 1)
        with st.container(horizontal=True):
            members = st.multiselect("Models that share a cap", models, members, key=f"{key} group {number}")
            cap = st.number_input(
                "Tasks they may take together", 0, None, int(cap), key=f"{key} cap {number}", width=220
            )
        if members:
            groups.append((members, cap))
        elif number >= len(old.groups):
            break
    return groups


def _numbers(
    old: Mapping[str, Any], names: Sequence[str], key: str, blank: str, **shape: Any
) -> dict[str, Any]:
    """A field a name. Those left empty are left out."""
    typed = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in names:
            field = f"{key} {name}"
            if field not in st.session_state:  # only a field whose default is None can be emptied again
                st.session_state[field] = type(shape["step"])(old[name]) if name in old else None
            typed[name] = st.number_input(
                plain(name), value=None, key=field, placeholder=blank, width=_FIELD_WIDTH, **shape
            )
    return {name: value for name, value in typed.items() if value is not None}
