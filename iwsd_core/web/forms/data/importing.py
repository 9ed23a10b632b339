"""Making a study from files, and adding files to one."""

import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from iwsd_core.formats.reading import Reading
from iwsd_core.formats.row import ReadOptions
from iwsd_core.study.settings import Settings
from iwsd_core.study.study import Study, create_study
from iwsd_core.study.transfer.import_summary import ImportSummary
from iwsd_core.web import visitor
from iwsd_core.web.forms import limits, outlook, settings, uploads
from iwsd_core.web.forms.data import draft
from iwsd_core.web.library import key_of, library
from iwsd_core.web.widgets import errors_shown, remembered, rerun_saying, row_counter, said, say


def new_study() -> None:
    key = f"new {st.session_state.get('imports', 0)}"
    paths = uploads.choose_files(key)
    if not paths:
        st.caption(
            "A table needs a row for each output, with the columns **model** and **output**, or else a "
            "column for each model. **input**, **task** and **category** are optional."
        )
        return
    with errors_shown():
        if options := uploads.how_to_read(paths, key):
            _settle_and_create(paths, options, key)


def _settle_and_create(paths: list[Path], options: ReadOptions, key: str) -> None:
    with st.container(horizontal=True):
        name = st.text_input(
            "Name of the study", _free_name(paths[0]), key=f"{key} name {paths[0]}", width=340
        )
        scale = uploads.scale(key)
    # The draft and the study share a seed, so that Decision opens on the forecast shown here.
    seed = st.session_state.setdefault(f"{key} seed", secrets.randbits(32))
    choices: dict[str, Any] = {"scale": scale, "seed": seed, "share_identical": True}
    folder, read = uploads.session_folder(), (paths, options, scale)

    def make_draft() -> ImportSummary:
        with row_counter() as progress:
            return draft.make(folder, Reading(paths, options, progress), choices)

    found = remembered("new", read, make_draft)
    _show(found)
    blank = Settings(scale=scale)
    choices["capacities"] = limits.capacities({}, found.models, key)
    choices |= settings.method_and_target(blank, found.categories, key)
    choices |= limits.rare_limits(blank.limits, {}, found.categories, found.tasks, found.models, key)
    with st.container(), errors_shown():
        forecast = remembered("cost", (read, choices), lambda: draft.forecast_under(folder, choices))
        outlook.cost(forecast, found.categories, replace(blank, tolerance=choices["tolerance"]))
    if st.button("Create study", type="primary"):
        path = library().path_for(name)
        with row_counter() as progress:
            create_study(path, Reading(paths, options, progress), choices)
        visitor.switch_to(library().adopt(path))
        _empty_the_forms()
        if library().served != library().folder:
            st.session_state["said decision"] = (
                f"Saved as {path}. To see it after a restart, serve its folder."
            )
        st.switch_page(visitor.page_file("decision"))


def add_outputs(study: Study) -> None:
    key = f"add {key_of(study)} {st.session_state.get('imports', 0)}"
    said("add")
    paths = uploads.choose_files(key, "Files of more outputs")
    if not paths:
        outlook.standing(study)
        st.caption("New texts, models, tasks and categories are all welcome. Every score is kept.")
        return

    def add(options: ReadOptions, dry_run: bool) -> ImportSummary:
        with row_counter() as progress:
            return study.add(Reading(paths, options, progress), dry_run=dry_run)

    with errors_shown():
        if options := uploads.how_to_read(paths, key):
            saved = study.view.settings()
            found = remembered("add", (key, paths, options, saved), lambda: add(options, True))
            _show(found)
            outlook.cost(found.forecast, found.categories, saved)
            if st.button("Add to the study", type="primary", disabled=not (found.outputs or found.scores)):
                added = add(options, False)
                _empty_the_forms()
                rerun_saying(f"Added {added.outputs:,} outputs and {added.scores:,} scores.", "add")


def _show(found: ImportSummary) -> None:
    """Without its outlook, which is in points of 1-5 and knows nothing of the choices below it."""
    say(replace(found, outlook="").message, "warn" if found.warnings else "info")


def _empty_the_forms() -> None:
    st.session_state["imports"] = st.session_state.get("imports", 0) + 1


def _free_name(file: Path) -> str:
    stem = "".join(
        letter if letter.isalnum() or letter in " -_" else " " for letter in file.name.split(".")[0]
    )
    stem = stem.strip(" -")[:70] or "study"
    names = (stem if number == 1 else f"{stem} {number}" for number in range(1, 1000))
    return next((name for name in names if not (library().folder / f"{name}.db").exists()), stem)
