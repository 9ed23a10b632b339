"""Decision: the researcher's home."""

import streamlit as st

from iwsd_core.demo import simulation
from iwsd_core.web import components, player, visitor
from iwsd_core.web.forms import guarantees, what_if
from iwsd_core.web.widgets import said

ledger = visitor.study_header("Can we stop?")
with st.container():
    said("decision")
    if simulation.can_play(ledger):
        player.controls(ledger)
    else:
        player.offer_simulation(ledger)
components.live_board(ledger)

section = st.expander("What if the limits were different?", key="what_if", on_change="rerun")
if section.open:
    with section:
        what_if.try_limits(ledger)

if ledger.settings().method == "iwsd-du":
    section = st.expander("What the paper guarantees", key="guarantees", on_change="rerun")
    if section.open:
        with section:
            guarantees.show(ledger)
