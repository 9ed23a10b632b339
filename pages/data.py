"""Data: new studies, more outputs, settings and downloads."""

import streamlit as st

from iwsd_core.web import visitor
from iwsd_core.web.forms import generating, settings
from iwsd_core.web.forms.data import downloads, importing
from iwsd_core.web.library import library
from iwsd_core.web.widgets import said, say

study = visitor.header("Data")
with st.container():
    said("data")
    for reason in library().refused.values():
        say(reason, "warn")

titles = (
    ["New study", "Download", "Settings", "Add outputs", "Generate", "Judge"]
    if study
    else ["New study", "Generate"]
)
tabs = dict(zip(titles, st.tabs(titles, key="data_tab"), strict=True))
with tabs["New study"]:
    importing.new_study()
with tabs["Generate"]:
    generating.generate_outputs()
if study:
    with tabs["Download"]:
        downloads.downloads(study)
    with tabs["Settings"]:
        with st.container(horizontal=True):
            settings.pause_button(study)
            settings.remove_button(study)
        settings.study_settings(study)
    with tabs["Add outputs"]:
        importing.add_outputs(study)
    with tabs["Judge"]:
        generating.judge_outputs(study)
