"""Decision: the researcher's home."""

import streamlit as st

from iwsd_core.study import simulation
from iwsd_core.web import components, player, visitor
from iwsd_core.web.forms import what_if
from iwsd_core.web.widgets import said

ledger = visitor.study_header("Can we stop?")
with st.container():
    said("decision")
    if simulation.can_play(ledger):
        player.controls(ledger)
components.live_board(ledger)

if (section := st.expander("What if the limits were different?", key="what_if", on_change="rerun")).open:
    with section:
        what_if.try_limits(ledger)
