"""The Team page's controls for check questions."""

from typing import Any

import pandas as pd
import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.study.settings import Settings
from iwsd_core.study.study import Study
from iwsd_core.study.team.people import ANY_CATEGORY
from iwsd_core.web.forms.team_views import listed
from iwsd_core.web.forms.uploads import saved
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown, plain, rerun_saying, said

_TEXTS = {"context": "Context", "reference": "Reference"}


def old_checks(study: Study) -> None:
    table = study.review.check_questions()
    with st.container():
        listed(table, "There are none yet.")
        if table.empty:
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            check = st.selectbox(
                "Check question to remove",
                table.index.tolist(),
                None,
                lambda row: table.output[row][:80],
                key=f"old check {key_of(study)} {len(table)}",
            )
            st.button("Remove it", disabled=check is None, on_click=study.review.retire_check, args=[check])


def new_checks(study: Study) -> None:
    names, settings = study.view.names(), study.view.settings()
    key = f"check {key_of(study)} {st.session_state.get('checks added', 0)}"
    row: dict[str, Any] = {"task": names.tasks[0], "category": ANY_CATEGORY}
    with st.container(border=True):
        with st.container(horizontal=True):
            if len(names.tasks) > 1:
                row["task"] = st.selectbox("Task", names.tasks, key=f"check task {key_of(study)}", width=260)
            if len(names.categories) > 1:
                row["category"] = st.selectbox(
                    "Category",
                    [ANY_CATEGORY, *names.categories],
                    format_func=lambda name: name or "any",
                    key=f"{key} category",
                    width=260,
                )
        row |= _texts(study, settings, key)
        scores = _right_scores(settings, row["task"], key)
        each = " (or a column for each criterion)" * bool(settings.criteria)
        table = st.file_uploader(
            "Or a table of them",
            key=f"{key} table",
            help=f"With the columns output and score{each}. Input, prompt, context, reference, task and "
            "category are optional.",
        )
        if st.button("Add check question"):
            with errors_shown():
                if not table and not (row["output"].strip() and scores):
                    raise StudyError("Type an output and give its right score, or choose a table.")
                rows = [row | {"criterion": name, "score": score} for name, score in scores.items()]
                added = study.team.add_checks(saved([table])[0] if table else pd.DataFrame(rows))
                st.session_state["checks added"] = st.session_state.get("checks added", 0) + 1
                rerun_saying(f"Check questions added: {added}.", "checks")
    said("checks")


def _texts(study: Study, settings: Settings, key: str) -> dict[str, str]:
    """All that evaluators see of the study's own outputs. Without them a check question would stand out."""
    labels = {"input": "Source text", "output": "Output"}
    labels |= {column: _TEXTS[column] for column in study.view.columns_in_use() if column in _TEXTS}
    labels |= {column: plain(column) for column in settings.show if column.strip().casefold() not in labels}
    texts = {}
    for place, (column, label) in enumerate(labels.items()):
        if place % 2 == 0:
            sides = st.columns(2)
        texts[column] = sides[place % 2].text_area(label, key=f"{key} text {column}")
    return texts


def _right_scores(settings: Settings, task: str, key: str) -> dict[str, float]:
    """By criterion. One that is left empty is not checked."""
    scores: dict[str, float | None] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not settings.criteria:
            low, high = map(float, settings.scale)
            step = settings.scale.step
            scores[""] = st.number_input(
                "Its right score", low, high, None, step, "%g", f"{key} score", width=200
            )
        for criterion in settings.criteria_for(task):
            levels = {
                value: f"{digit} {label}"
                for digit, (value, (label, _)) in enumerate(
                    zip(criterion.values, criterion.levels, strict=True), 1
                )
            }
            scores[criterion.name] = st.selectbox(
                plain(f"Right score for {criterion.name}"),
                list(levels),
                None,
                levels.__getitem__,
                key=f"{key} score {criterion.name}",
                placeholder="not checked",
                width=200,
            )
    return {name: score for name, score in scores.items() if score is not None}
