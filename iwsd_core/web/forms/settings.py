"""Widgets for a study's method, target and rubric."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from iwsd_core.methods.registry import METHODS, method_named
from iwsd_core.study.settings import Settings
from iwsd_core.study.study import Study
from iwsd_core.web.forms import limits, outlook
from iwsd_core.web.forms.uploads import saved
from iwsd_core.web.library import key_of, library
from iwsd_core.web.widgets import errors_shown, optional_number, rerun_saying, said


def method_and_target(old: Settings, categories: Sequence[str], key: str) -> dict[str, Any]:
    left, right = st.columns([3, 2])
    method = left.selectbox(
        "Method",
        list(METHODS),
        list(METHODS).index(old.method),
        lambda name: f"{name}: {METHODS[name].about}",
        key=f"{key} method",
    )
    tolerance = right.number_input(
        "Tolerance (the target): points per task you can afford to lose",
        *(0.0, None, float(old.tolerance * old.scale.step), 0.05 * old.scale.step, "%g"),
        key=f"{key} tolerance {old.scale.step}",
        help="The study stops once the assignment is this close to the best one. A smaller tolerance needs "
        "more scores. With 0 it goes on while outputs remain.",
    )
    changes: dict[str, Any] = {"method": method, "tolerance": tolerance / old.scale.step}
    changes |= each_category(old, categories, key)
    with st.expander("Confidence and method details"):
        percent = st.number_input(
            "Confidence (%)",
            50.0,
            99.99,
            min(old.confidence * 100, 99.99),
            1.0,
            "%g",
            key=f"{key} confidence",
            width=220,
        )
        changes["confidence"] = round(percent / 100, 6)
        if method_named(method).lists_hypotheses:
            changes |= _paper_settings(old, key)
    return changes


def each_category(old: Settings, categories: Sequence[str], key: str) -> dict[str, Any]:
    if len(categories) < 2:
        return {}
    chosen = st.checkbox(
        "Hold every category to the target, not only their average",
        old.each_category,
        key=f"{key} each category",
        help="With the average, one category can lose more than the target while others lose less. Holding "
        "each one to it takes several times as many scores.",
    )
    return {"each_category": chosen}


def _paper_settings(old: Settings, key: str) -> dict[str, Any]:
    with st.container(horizontal=True):
        changes: dict[str, Any] = {
            "pilot": st.number_input(
                "Texts a category in the pilot", 1, None, int(old.pilot), key=f"{key} pilot", width=220
            ),
            "r0": optional_number(
                *("Initial slack", old.r0, f"{key} r0", "as in the paper", 0.0),
                width=220,
                help="r₀: how far behind the leader a hypothesis may be at first.",
            ),
        }
    table = st.file_uploader(
        "Your own hypotheses, instead of a pilot",
        key=f"{key} hypotheses",
        help="A table with the columns hypothesis, category, task, model and score.",
    )
    paths: list[Path] = saved([table] if table else [])
    return changes | ({"hypotheses": paths[0]} if paths else {})


def study_settings(study: Study) -> None:
    old, names = study.view.settings(), study.view.names()
    key = f"settings {key_of(study)} {hash(old.to_json())}"
    changes: dict[str, Any] = {"capacities": limits.capacities(old.limits.capacities, names.models, key)}
    changes |= method_and_target(old, names.categories, key)
    changes["share_identical"] = st.checkbox(
        "Score identical outputs only once",
        old.share_identical,
        key=f"{key} share",
        help="Where models wrote the very same output for one text and task, one score counts for them all. "
        "Turn it off if your outputs are placeholders for something that evaluators see elsewhere.",
    )
    changes |= limits.rare_limits(old.limits, old.weights, names.categories, names.tasks, names.models, key)
    with st.expander("What evaluators are told"):
        changes["criterion"] = st.text_input(
            "What to judge", old.criterion, key=f"{key} criterion", placeholder="overall quality"
        )
        changes["rubric"] = []
        for level, (label, meaning) in enumerate(old.rubric, start=1):
            left, right = st.columns([1, 3])
            changes["rubric"].append(
                (
                    left.text_input(f"Key {level}", label, key=f"{key} label {level}"),
                    right.text_input(f"What key {level} means", meaning, key=f"{key} meaning {level}"),
                )
            )
    if st.button("Save settings", type="primary"):
        with errors_shown():
            study.configure(**changes)
            rerun_saying("Saved. Every score is kept.", "settings")
    if said("settings"):
        outlook.standing(study)


def pause_button(study: Study) -> None:
    paused = study.view.settings().paused
    label, icon = ("Resume scoring", "play_arrow") if paused else ("Pause scoring", "pause")
    if st.button(label, icon=f":material/{icon}:", type="primary" if paused else "secondary"):
        study.configure(paused=not paused)
        st.rerun()


def remove_button(study: Study) -> None:
    if library().served == study.path:
        return  # the server was started for this very file
    with st.popover("Remove this study…", icon=":material/delete:"):
        st.write("Its links will stop working. A backup of it stays in its folder.")
        if st.button("Remove it"):
            try:
                kept = study.upkeep.put_away()
            finally:
                library().forget(study)
            rerun_saying(f"Removed. To bring it back, rename '{kept}' to '{study.path.name}'.", "data")
