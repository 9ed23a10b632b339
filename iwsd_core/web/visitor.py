"""Who is looking at a page, and at which study. Every page starts with one of these."""

from contextlib import suppress

import streamlit as st

from iwsd_core.errors import StorageError
from iwsd_core.shipped import shipped
from iwsd_core.study.study import Study
from iwsd_core.web.auth import access, researchers
from iwsd_core.web.library import library


def is_researcher() -> bool:
    """A tab that names a seat is that evaluator's, even in the researcher's own browser."""
    return "seat" not in st.query_params and researchers.is_researcher(st.context.cookies)


def evaluator_seat() -> str | None:
    seat = st.query_params.get("seat") or st.context.cookies.get(access.LAST_SEAT_COOKIE, "")
    with suppress(StorageError):  # the page's own requests will check again, and say what is wrong
        if not access.seat_of(st.context.cookies, seat):
            return None
    if st.query_params.get("seat") != seat:
        st.query_params["seat"] = seat  # so that this tab stays hers if someone else signs in
    return seat


def require_researcher() -> None:
    if not is_researcher():
        st.error("This page is for the researcher.")
        st.stop()


def remember_study() -> None:
    """Keep the chosen study across pages, and in the address so that a reload keeps it too."""
    studies = library().studies()
    wanted = (
        st.session_state.pop("switch_to", None),
        st.session_state.get("study"),
        st.query_params.get("study"),
        *studies,
    )
    st.session_state["study"] = key = next((key for key in wanted if key in studies), None)
    if key and st.query_params.get("study") != key:
        st.query_params["study"] = key


def switch_to(key: str) -> None:
    st.session_state["switch_to"] = key


def header(title: str) -> Study | None:
    """The page's title beside the choice of study. Stops anyone but the researcher."""
    require_researcher()
    studies, key = library().studies(), st.session_state.get("study")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, anchor=False)
        if key not in studies:
            return None
        st.session_state["study_choice"] = key
        st.selectbox(
            "Study",
            list(studies),
            format_func=lambda option: f"Study: {studies[option].path.name.removesuffix('.db')}",
            key="study_choice",
            on_change=lambda: switch_to(st.session_state["study_choice"]),
            label_visibility="collapsed",
            width=280,
        )
    return studies[key]


def study_header(title: str) -> Study:
    """Like `header`, for a page that is empty without a study."""
    study = header(title)
    if study is None:
        st.info("There is no study yet. Make one from a file of model outputs.")
        st.page_link(page_file("data"), label="Make a study", icon=":material/add:")
        st.stop()
    return study


def page_file(name: str) -> str:
    return str(shipped(f"pages/{name}.py"))
