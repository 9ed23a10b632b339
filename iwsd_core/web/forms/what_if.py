"""Trying other limits, prices and weights on the Decision page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from iwsd_core.charts import assignment
from iwsd_core.charts.blocks import Block, line, part, tile
from iwsd_core.charts.cost import cost_parts
from iwsd_core.charts.phrases import against, measure, number
from iwsd_core.errors import counted
from iwsd_core.study.criteria import Criterion
from iwsd_core.study.names.in_settings import prices_in_play
from iwsd_core.study.settings import Settings
from iwsd_core.study.status import Status
from iwsd_core.study.study import Study
from iwsd_core.study.views.cautions import cautions
from iwsd_core.study.views.what_if import Outcome
from iwsd_core.web import components, visitor
from iwsd_core.web.forms import limits, settings
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown, plain
from iwsd_core.wording import in_a_row, points, promise


@st.fragment
def try_changes(study: Study) -> None:
    visitor.require_researcher()
    if not study.view.scores():
        st.caption("Once there are scores, you can try other capacities, budgets or weights here.")
        return
    saved, names = study.view.settings(), study.view.names()
    key = f"what if {key_of(study)} {hash(saved.to_json())}"
    st.caption("Nothing here is saved. To keep a change, or to set prices, open Data, then Settings.")
    changes: dict[str, Any] = {"capacities": limits.capacities(saved.limits.capacities, names.models, key)}
    if len(saved.criteria) > 1:
        changes["criteria"] = _reweighted(saved.criteria, key)
    if (prices_in_play(saved, names) >= 0).any():
        with st.container(horizontal=True):
            changes |= {"budget": limits.budget(saved.limits, key), "trade_off": limits.trade_off(saved, key)}
    changes |= settings.each_category(saved, names.categories, key)
    changes |= settings.weighing(saved.weigh_by_texts, names.texts, key)
    with errors_shown():
        components.still_board("what-if", _parts(study, changes))


def _reweighted(criteria: tuple[Criterion, ...], key: str) -> list[Criterion]:
    st.markdown("**Weight**: how much each criterion counts in an output's score.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        weights = [
            st.number_input(
                plain(it.name), 0.0, None, float(it.weight), 1.0, "%g", f"{key} weight {it.name}", width=170
            )
            for it in criteria
        ]
    return [replace(it, weight=weight) for it, weight in zip(criteria, weights, strict=True)]


def _parts(study: Study, changes: dict[str, Any]) -> list[Block]:
    (then, grid), now, parts = study.view.what_if(changes), study.status(), study.view.breakdown()
    if then.bound is None:  # the scores were excluded just now
        return []
    tried, unit, failures = grid.settings, grid.estimates.scale.unit, parts.failures if parts else []
    promised = promise(
        then.bound, tried.confidence, tried.each_category, len(grid.chosen), unit, tried.trade_off
    )
    saved = study.view.settings()
    same_weights = (tried.criteria, tried.weigh_by_texts) == (saved.criteria, saved.weigh_by_texts)
    made = part(
        "grid",
        "",
        note=f"{grid.key} {assignment.terms(grid)}".strip(),
        tiles=[
            *assignment.tiles(grid),
            tile(f"Most {unit.name} lost per task", points(then.bound, unit.step, round_up=True)),
        ],
        lines=[
            line(_change(then, now, tried, same_weights), "lead"),
            line(f"{promised} “The best one” is the best within these limits."),
            *assignment.findings(grid),
            *(line(text, "warn") for text in cautions(grid, failures)),
        ],
        choices=assignment.choices(grid, failures),
    )
    return [made, *cost_parts(grid)]


def _change(then: Outcome, now: Status, tried: Settings, same_weights: bool) -> str:
    """Scores under other weights cannot be compared."""
    moved = sum(
        models != now.assignment.get(category, {}).get(task)
        for category, tasks in then.assignment.items()
        for task, models in tasks.items()
    )
    if not moved:
        return "No choice changes."
    effects = [f"changes {counted(moved, 'choice')}"]
    if same_weights and then.score is not None and now.score is not None:
        scale = tried.shown_scale
        gain = number((then.score - now.score) / tried.scale.step * scale.step, scale, signed=True)
        effects.append(f"moves the expected {measure(scale)} by {gain} {scale.unit.name}")
    if now.price is not None:
        effects.append(f"costs {against(then.price, now.price)}")
    return f"This {in_a_row(effects)}."
