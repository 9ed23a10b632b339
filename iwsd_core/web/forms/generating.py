"""Running plans without a terminal."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from iwsd_core.errors import StudyError, counted
from iwsd_core.generate import EXAMPLE_PLAN, generate, load_plan
from iwsd_core.generate.asking import Progress
from iwsd_core.generate.judging import EXAMPLE_JUDGE_PLAN, Judging
from iwsd_core.study.study import Study
from iwsd_core.web.forms.uploads import GENERATED, saved, session_folder
from iwsd_core.web.library import checked_name, key_of, library
from iwsd_core.web.widgets import errors_shown, rerun_saying, said, say


def generate_outputs() -> None:
    if not _plans_allowed("iwsd generate"):
        return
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
            path = _saved_plan(
                text, folder / "plans" / f"{checked_name(name)}.toml", saved([table] if table else [])
            )
            plan = load_plan(path)
            for warning in plan.warnings:
                say(warning, "warn")
            with _progress_bar("outputs") as progress:
                made = generate(plan, folder / f"{path.stem}.csv", progress)
            lines = [str(made), *plan.warnings, f"Choose '{path.stem}' under New study or Add outputs."]
            rerun_saying("\n".join(lines), "generate", "warn" if made.problems or plan.warnings else "good")
    said("generate")


def judge_outputs(study: Study) -> None:
    if not _plans_allowed("iwsd judge"):
        return
    st.caption(
        "Have a model score the outputs by this study's criteria and guidelines, without being told which model "
        "wrote what. Its scores never count as a person's. Keys come from the server's environment, and no reply "
        "is paid for twice."
    )
    text = st.text_area("The judges", EXAMPLE_JUDGE_PLAN, height="content", key="judge plan")
    asked = key_of(study), text
    if st.button("Count the calls"):
        with errors_shown(), st.spinner("Counting…"):
            st.session_state.pop("judging", None)
            st.session_state["judging"] = (
                asked,
                Judging(study, _saved_plan(text, session_folder() / "judges.toml")),
            )
    counted_for, judging = st.session_state.get("judging", (None, None))
    if counted_for == asked:
        say("\n".join([judging.outlook(), *judging.warnings]), "warn" if judging.warnings else "info")
        calls = counted(len(judging.wanted), "call")
        if st.button(f"Make {calls}" if judging.wanted else "Use the saved replies", type="primary"):
            del st.session_state["judging"]
            with errors_shown():
                with _progress_bar("calls") as progress:
                    summary = judging.run(progress)
                rerun_saying(str(summary), "judge", "warn" if summary.problems else "good")
    said("judge")


def _plans_allowed(command: str) -> bool:
    if not library().runs_plans:
        say(
            "This server does not run plans from the page, because other machines can reach it and a plan can "
            f"read its files and keys. Run '{command}' in a terminal, or start 'iwsd serve' with --allow-plans."
        )
    return library().runs_plans


def _saved_plan(text: str, plan: Path, tables: Sequence[Path] = ()) -> Path:
    try:
        plan.parent.mkdir(parents=True, exist_ok=True)
        for table in tables:
            shutil.copy(table, plan.parent)
        plan.write_text(text, encoding="utf-8")
    except OSError as error:
        raise StudyError(f"Cannot write in '{plan.parent}': {error.strerror}.") from error
    return plan


@contextmanager
def _progress_bar(unit: str) -> Iterator[Progress]:
    bar = st.progress(0.0)
    try:
        yield lambda done, total: bar.progress(done / max(total, 1), f"{done:,} of {total:,} {unit}")
    finally:
        bar.empty()
