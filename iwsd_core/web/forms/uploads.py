"""Uploaded files: keeping them on disk, showing them, and matching their columns."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.formats.preview import Preview, list_criteria, preview
from iwsd_core.formats.row import ReadOptions
from iwsd_core.study.scale import Scale
from iwsd_core.web.library import library
from iwsd_core.web.widgets import errors_shown, plain, remembered, say

GENERATED = "generated"  # the folder, beside the studies, of outputs made on the Data page
_COLUMNS = {
    "output": "What the model wrote",
    "model": "Model",
    "input": "Source text",
    "task": "Task",
    "category": "Category",
    "item": "Id of the source text",
    "prompt": "Instruction",
    "score": "Earlier score",
    "evaluator": "Who gave it",
    "criterion": "What it judges",
}


def session_folder() -> Path:
    """It is deleted when the visitor's session ends."""
    if "upload folder" not in st.session_state:
        st.session_state["upload folder"] = tempfile.TemporaryDirectory(prefix="iwsd-")
    return Path(st.session_state["upload folder"].name)


def saved(uploads: Sequence[Any]) -> list[Path]:
    """The uploads as files under their own names."""
    paths = []
    for upload in uploads:
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", upload.name)[-100:].lstrip(".") or "upload"
        path = session_folder() / re.sub(r"\W", "", upload.file_id) / name
        if not path.exists():
            path.parent.mkdir()
            path.write_bytes(upload.getbuffer())
        paths.append(path)
    return paths


def choose_files(key: str, label: str = "Files of model outputs") -> list[Path]:
    uploads = st.file_uploader(
        label,
        accept_multiple_files=True,
        key=f"{key} files",
        help="CSV, Excel, JSON, JSONL or Parquet, or the files of promptfoo, Inspect, OpenAI Batch, "
        "lm-evaluation-harness, AlpacaEval, MT-Bench or Label Studio.",
    )
    made = sorted((library().folder / GENERATED).glob("*.csv"))
    picked = (
        st.multiselect(
            "Or outputs generated here", made, format_func=lambda path: path.stem, key=f"{key} made"
        )
        if made
        else []
    )
    return saved(uploads) + picked


def how_to_read(paths: list[Path], key: str) -> ReadOptions | None:
    """Shows the first file and lets the researcher correct how it is read. None while it cannot be."""
    key, look = f"{key} {paths[0]}", None
    top = st.container()
    with st.expander("Encoding, separator and model name"), st.container(horizontal=True):
        typed = {
            "encoding": st.text_input(
                "Encoding", key=f"{key} encoding", placeholder="detected; or such as cp1252"
            ),
            "delimiter": st.text_input("Column separator", key=f"{key} delimiter", placeholder="detected"),
            "model": st.text_input("Model of files that name none", key=f"{key} model"),
            "evaluator": st.text_input("Whose scores these are", key=f"{key} evaluator"),
        }
    options = ReadOptions(**{name: value for name, value in typed.items() if value})  # type: ignore[arg-type]
    with top, errors_shown():
        look = preview(paths[0], options)
        if len(look.sheets) > 1:
            sheet = st.selectbox(
                "Sheet", look.sheets, look.sheets.index(look.sheet or look.sheets[0]), key=f"{key} sheet"
            )
            options = replace(options, sheet=sheet)
            look = preview(paths[0], options)
        _show(paths[0], look)
        if not look.tool:
            options = _match(look, options, f"{key} {options}")
    return _scores(paths, options, key) if look else None


def _show(path: Path, look: Preview) -> None:
    if look.rows:
        st.caption(
            plain(f"The first rows of {path.name}" + (f", a file of {look.tool}" if look.tool else ""))
        )
        rows = [(row + [""] * len(look.columns))[: len(look.columns)] for row in look.rows[:5]]
        unique = [name + " " * look.columns[:n].count(name) for n, name in enumerate(look.columns)]
        st.dataframe(pd.DataFrame(rows, columns=unique), hide_index=True)


def _match(look: Preview, options: ReadOptions, key: str) -> ReadOptions:
    columns, wide = {}, []
    with st.expander("Match columns", expanded=bool(look.problems)):
        if look.wide_candidates:
            if look.problems:
                say("No column names the model. If each model has a column of its own, choose those here.")
            wide = st.multiselect(
                "Columns that each hold one model's outputs", look.wide_candidates, key=f"{key} wide"
            )
        with st.container(horizontal=True):
            for ours, label in _COLUMNS.items():
                if wide and ours in ("output", "model"):
                    continue
                choices, found = ["", *look.columns], look.match.get(ours, "")
                chosen = st.selectbox(
                    label,
                    choices,
                    choices.index(found),
                    lambda name: name or "(none)",
                    key=f"{key} {ours}",
                    width=200,
                )
                if chosen != found:
                    columns[ours] = chosen
    return replace(options, columns=columns, wide=wide)


def _scores(paths: list[Path], options: ReadOptions, key: str) -> ReadOptions:
    criteria = remembered("criteria", (paths, options), lambda: list_criteria(paths, options))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        leave_out = st.checkbox("Leave out any scores in the files", key=f"{key} keep")
        criterion = (
            st.selectbox("What is judged", criteria, None, key=f"{key} judged", placeholder="all", width=260)
            if len(criteria) > 1
            else None
        )
    return replace(options, scores=not leave_out, criterion=criterion)


def scale(key: str) -> Scale:
    low = st.number_input("Lowest score", value=1.0, step=1.0, format="%g", key=f"{key} low", width=150)
    high = st.number_input("Highest score", value=5.0, step=1.0, format="%g", key=f"{key} high", width=150)
    if low >= high:
        raise StudyError("The highest score must be above the lowest.")
    return Scale(low, high)
