"""Widgets for a study's method and target."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from iwsd_core.methods.registry import METHODS, method_named
from iwsd_core.study.settings import Settings
from iwsd_core.web.forms.uploads import saved
from iwsd_core.web.widgets import form_of, optional_number, points_input


def method_and_target(old: Settings, categories: Sequence[str], key: str) -> dict[str, Any]:
    unit = old.shown_scale.unit
    tolerance = points_input(
        f"Tolerance (the target): {unit.name} you can afford to lose",
        *(old.tolerance, unit, 0.05, f"{key} tolerance"),
        help="The study stops once its result is this close to the best one, per task. A smaller tolerance needs "
        "more scores. With 0 it goes on while outputs remain.",
    )
    changes: dict[str, Any] = {"tolerance": tolerance} | each_category(old, categories, key)
    with st.expander("Confidence and method details", key=f"{form_of(key)} details"):
        method = changes["method"] = st.selectbox(
            "Method",
            list(METHODS),
            list(METHODS).index(old.method),
            lambda name: f"{name}: {METHODS[name].about}",
            key=f"{key} method",
        )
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
        elif method == Settings().method:
            changes["text_hints"] = st.checkbox(
                "Take hints from the outputs' texts",
                old.text_hints,
                key=f"{key} hints",
                help="The method learns from your scores whether such things as an output's length say "
                "anything about its quality. Where they do, it needs fewer scores.",
            )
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


def weighing(by_texts: bool | None, texts: Mapping[str, int], key: str) -> dict[str, Any]:
    """Asked where the categories' sizes differ. With None, neither answer is chosen yet."""
    least, most = min(texts.values()), max(texts.values())
    if least == most and not by_texts:
        return {}
    sizes = f"{least:,} to {most:,}" if least < most else f"{most:,}"
    chosen = st.radio(
        f"The categories have {sizes} texts. How much should each one count?",
        [False, True],
        None if by_texts is None else int(by_texts),
        lambda it: "By its share of the texts" if it else "Equally",
        key=f"{key} weighing",
        captions=["A small category matters as much as a large one.", "Your real work has the same mix."],
        help="This decides the expected score, the best single model and when the study can stop. Any weights "
        "that you give the categories apply on top of it.",
    )
    return {"weigh_by_texts": chosen}


def _paper_settings(old: Settings, key: str) -> dict[str, Any]:
    with st.container(horizontal=True):
        changes: dict[str, Any] = {
            "pilot": st.number_input(
                "Texts per category in the pilot", 1, None, int(old.pilot), key=f"{key} pilot", width=220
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
