"""Compare: replay methods on scores that are already known."""

import streamlit as st

from iwsd_core.web import visitor
from iwsd_core.web.forms import compare

study = visitor.header("Compare")
st.write(
    "How many scores does each method need? Replay them on known scores, where the best answer is known too."
)
if source := compare.choose_source(study):
    compare.run(source)
if last := st.session_state.get("replay"):
    compare.show(*last)
