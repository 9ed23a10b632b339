"""Removing a study, and undoing that."""

import streamlit as st

from iwsd_core.study.study import Study
from iwsd_core.web import visitor
from iwsd_core.web.library import key_of, library
from iwsd_core.web.widgets import errors_shown, plain, rerun_saying, say


def remove_button(study: Study) -> None:
    if library().served == study.path:
        return  # the server was started for this very file
    # Both keys hold the study's, so the next study gets a closed popover and a button that nobody has pressed.
    key, name = f"remove {key_of(study)}", study.path.stem
    with st.popover("Remove this study…", icon=":material/delete:", key=key, on_change="rerun"):
        st.write(plain(f"The links to '{name}' will stop working. A backup stays in its folder."))
        st.caption("You can undo this afterwards.")
        if st.button(plain(f"Remove '{name}'"), f"{key} now", type="primary"):
            st.session_state["removals"] = st.session_state.get("removals", 0) + 1
            library().remove(study)
            st.rerun()


def tabs_key() -> str:
    """A removal returns to the first tab, so that no other study's buttons come to lie under the pointer."""
    return f"data tab {st.session_state.get('removals', 0)}"


def undo_buttons() -> None:
    for key, (path, kept) in list(library().removed.items()):
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"Removed '{path.stem}'. Its backup is '{kept.name}', in the same folder.", "good")
            is_undoing = st.button("Undo", f"undo {key}", icon=":material/undo:")
            if st.button("Dismiss", f"dismiss {key}"):
                library().removed.pop(key, None)
                st.rerun()
        if is_undoing:
            with errors_shown():
                library().bring_back(key)
                visitor.switch_to(key)
                rerun_saying(f"'{path.stem}' is back, with its scores and links.", "data")
