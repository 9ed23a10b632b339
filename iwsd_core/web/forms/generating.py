"""Making outputs from a plan, without a terminal."""

import shutil

import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.generate import EXAMPLE_PLAN, generate, load_plan
from iwsd_core.web.forms.uploads import GENERATED, saved
from iwsd_core.web.library import checked_name, library
from iwsd_core.web.widgets import errors_shown, rerun_saying, said


def generate_outputs() -> None:
    st.caption(
        "No outputs yet? Describe your texts, tasks and models, and iwsd asks the models. Keys come from the "
        "server's environment. Running the same name again pays only for what is missing."
    )
    text = st.text_area("Plan", EXAMPLE_PLAN, height="content", key="plan")
    table = st.file_uploader("A table of source texts, if the plan names one", key="plan texts")
    name = st.text_input("Name for these outputs", "outputs", width=340)
    if st.button("Generate outputs", type="primary"):
        with errors_shown():
            folder = library().folder / GENERATED
            plan = folder / "plans" / f"{checked_name(name)}.toml"
            try:
                plan.parent.mkdir(parents=True, exist_ok=True)
                for path in saved([table] if table else []):
                    shutil.copy(path, plan.parent)
                plan.write_text(text, encoding="utf-8")
            except OSError as error:
                raise StudyError(f"Cannot write in '{folder}': {error.strerror}.") from error
            loaded, bar = load_plan(plan), st.progress(0.0)
            made = generate(
                loaded,
                folder / f"{plan.stem}.csv",
                lambda done, total: bar.progress(done / max(total, 1), f"{done:,} of {total:,} outputs"),
            )
            rerun_saying(f"{made}\nChoose '{plan.stem}' under New study or Add outputs.", "generate")
    said("generate")
