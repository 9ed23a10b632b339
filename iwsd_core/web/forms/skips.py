"""A way for the researcher to score what others skipped, when that is what keeps the study open."""

import streamlit as st

from iwsd_core.study.study import Study
from iwsd_core.study.team.people import RESEARCHER
from iwsd_core.web import visitor


@st.fragment(run_every=3)
def offer_skipped(study: Study) -> None:
    visitor.require_researcher()
    if study.view.waits_on_skips() and st.button(
        "Score the skipped outputs", type="primary", icon=":material/rate_review:"
    ):
        study.seat(RESEARCHER).take_skipped()
        st.switch_page(visitor.page_file("score"))
