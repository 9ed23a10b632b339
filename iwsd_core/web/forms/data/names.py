"""Renaming, merging, retiring and bringing back a category, task, model, evaluator or criterion."""

import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.study.catalogue import AXES, Catalogue
from iwsd_core.study.names.lookalikes import spelling
from iwsd_core.study.study import Study
from iwsd_core.study.team.people import RESEARCHER
from iwsd_core.web.library import key_of
from iwsd_core.web.widgets import errors_shown, plain, remembered, rerun_saying, said, say
from iwsd_core.wording import backed_up

Named = tuple[str, str]  # a kind and a name


def rename_or_merge(study: Study) -> None:
    known = {str(axis): names for axis, names in study.view.names().known.items()}
    known["evaluator"] = [person.name for person in study.review.people() if person.name != RESEARCHER]
    known["criterion"] = remembered(
        "criteria", (key_of(study), study.view.version()), study.view.known_criteria
    )
    key = _key(study, "rename")
    with st.expander("Rename or merge", key="rename or merge"):
        said("rename")
        with st.container(horizontal=True):
            chosen = _choose(
                "What to rename or merge", [(it, name) for it in known for name in known[it]], key
            )
            if not chosen:
                return
            kind, old = chosen
            key, others = f"{key} {chosen}", [name for name in known[kind] if name != old]
            into = st.session_state.get(f"{key} into")
            typed = st.text_input("Its new name", key=f"{key} new", disabled=bool(into), width=260).strip()
            into = st.selectbox(
                "Or merge it into", others, None, key=f"{key} into", placeholder=f"another {kind}", width=260
            )
        with errors_shown():
            if into or typed in others:
                _merge(study, kind, old, into or typed, key)
            elif st.button("Rename", f"{key} rename", type="primary"):
                if typed in ("", old):
                    raise StudyError(f"Type a new name for '{old}', or choose one to merge it into.")
                _rename(study, kind, old, typed)


def _merge(study: Study, kind: str, old: str, new: str, key: str) -> None:
    moved = "scores" if kind in ("evaluator", "criterion") else "outputs and scores"
    say(
        f"The {moved} of '{old}' will become those of '{new}', and the {kind} '{old}' will be gone. "
        "A backup is saved beside the study first. Restoring it is the only way to undo a merge.",
        "warn",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(plain(f"To confirm, type '{old}'"), key=f"{key} confirm {new}", width=340)
        is_merging = st.button(plain(f"Merge '{old}' into '{new}'"), f"{key} merge {new}", type="primary")
    if is_merging:
        if spelling(typed) != spelling(old):
            raise StudyError(f"Nothing was merged. To confirm, type '{old}' first.")
        _rename(study, kind, old, new)


def _rename(study: Study, kind: str, old: str, new: str) -> None:
    if backup := study.rename(kind, old, new):
        _done(f"Merged the {kind} '{old}' into '{new}'. {backed_up(backup)}", "rename")
    else:
        _done(f"The {kind} '{old}' is now called '{new}'. Its scores and settings followed.", "rename")


def retire_or_bring_back(study: Study) -> None:
    names, key = study.view.names(), _key(study, "retire")
    with st.expander("Retire a model, task or category, or bring one back", key="retire"), errors_shown():
        said("retire")
        st.caption(
            "What is retired leaves the queue and the decision. Its outputs, scores and limits are kept."
        )
        for axis in AXES:
            for name in names.retired[axis]:
                label = plain(f"Bring back the {axis} '{name}'")
                if st.button(label, f"{key} back {axis} {name}", icon=":material/undo:"):
                    study.retire(axis, name, False)
                    _done(f"The {axis} '{name}' is back, with its scores and limits.", "retire")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = _choose("What to retire", _may_retire(names), key)
            is_retiring = st.button("Retire", f"{key} now", disabled=not chosen)
        if chosen and is_retiring:
            study.retire(*chosen)
            _done(f"The {chosen[0]} '{chosen[1]}' is retired.", "retire")


def _may_retire(names: Catalogue) -> list[Named]:
    in_play = {"model": names.models, "task": names.tasks, "category": names.categories}
    return [(kind, name) for kind, found in in_play.items() if len(found) > 1 for name in found]


def _choose(label: str, names: list[Named], key: str) -> Named | None:
    return st.selectbox(
        label,
        names,
        None,
        lambda named: f"{named[0].capitalize()}: {named[1]}",
        key=f"{key} which",
        placeholder="Choose, or type to search",
        width=340,
    )


def _key(study: Study, form: str) -> str:
    """A new one after each change empties the form, so that a second click finds nothing to act on."""
    return f"{form} {key_of(study)} {st.session_state.get('changes of names', 0)}"


def _done(words: str, form: str) -> None:
    st.session_state["changes of names"] = st.session_state.get("changes of names", 0) + 1
    rerun_saying(words, form)
