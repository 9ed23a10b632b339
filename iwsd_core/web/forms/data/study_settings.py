"""The Settings tab's form, which says what it would change before it is saved."""

from dataclasses import replace
from typing import Any

import streamlit as st

from iwsd_core.errors import counted
from iwsd_core.study.criteria import Criterion, folded
from iwsd_core.study.settings import Settings
from iwsd_core.study.study import Study
from iwsd_core.web.forms import limits, outlook, settings
from iwsd_core.web.forms.data import changes, rubric
from iwsd_core.web.forms.data.criteria import judged
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown, remembered, rerun_saying, said, say
from iwsd_core.wording import incomplete_answers


def form(study: Study) -> None:
    old, names = study.view.settings(), study.view.names()
    key = f"settings {key_of(study)} {hash((replace(old, paused=False).to_json(), *names.known['task']))}"
    incomplete, scored = remembered("scored", (key, study.view.version()), lambda: _scored(study, old))
    told = rubric.panel(old, names.known["task"], study.view.extras(), scored, study.view.examples, key)
    typed = settings.method_and_target(told.so_far, names.categories, key)
    typed |= limits.all_limits(told.so_far, names.categories, names.tasks, names.models, key)
    typed["share_identical"] = st.checkbox(
        "Score identical outputs only once",
        old.share_identical,
        key=f"{key} share",
        help="Where models wrote the very same output for one text and task, one score counts for them all. "
        "Turn it off if your outputs are placeholders for something that evaluators see elsewhere.",
    )
    _save_button(study, old, typed, told)
    with st.empty():
        if incomplete:
            say(incomplete_answers(incomplete))


def _scored(study: Study, old: Settings) -> tuple[int, list[Criterion]]:
    """How many answers are incomplete, and the criteria with scores. While any is, earlier criteria too."""
    incomplete, names = study.view.incomplete(), study.view.scored_criteria()
    earlier = [period.settings for period in study.view.settings_history()] if incomplete else []
    latest = {folded(it.name): it for settings in [*earlier, old] for it in judged(settings)}
    return incomplete, [criterion for name, criterion in latest.items() if name in names]


def _save_button(study: Study, old: Settings, typed: dict[str, Any], told: rubric.Typed) -> None:
    # The notes come below, or leaving a field for the button would push it away from under the pointer.
    button, notes, lost = st.container(), st.container(), None
    with notes:
        if said("settings"):
            outlook.standing(study)
        with errors_shown():
            typed |= told.settings()
            lost = _foretell(study, old, old.changed({it: typed[it] for it in typed if it != "hypotheses"}))
    # It becomes another button, so that a click which came before the warning saves nothing.
    label = f"Save, and stop counting {counted(lost, 'answer')}" if lost else "Save settings"
    with button, errors_shown():
        if st.button(label, f"save settings {bool(lost)}", type="primary") and lost is not None:
            study.configure(**typed)
            rerun_saying("Saved. Every score is kept.", "settings")


def pause_button(study: Study) -> None:
    paused = study.view.settings().paused
    label, icon = ("Resume scoring", "play_arrow") if paused else ("Pause scoring", "pause")
    if st.button(label, icon=f":material/{icon}:", type="primary" if paused else "secondary"):
        study.configure(paused=not paused)
        st.rerun()


def _foretell(study: Study, old: Settings, new: Settings) -> int:
    """Says what saving would change, and returns how many answers would stop counting."""
    lost = regained = 0
    if new.criteria != old.criteria:
        asked = key_of(study), study.view.version(), [(it.name, it.tasks) for it in new.criteria]
        lost, regained = remembered("recount", asked, lambda: study.view.recount_under(new))
    if found := changes.differences(old, new):
        words = f"Not saved yet:\n{changes.bulleted(found)}"
        if lost:
            words += (
                f"\n\n{counted(lost, 'answer')} would stop counting, for lack of a score under a new criterion "
                "or a new name. Nothing is deleted: such an answer counts again once its evaluator has "
                "scored what it lacks, or if you change the criteria back."
            )
        if regained:
            words += f"\n\n{counted(regained, 'incomplete answer')} would start to count."
        say(words, "warn" if lost else "info")
    return lost
