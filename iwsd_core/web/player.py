"""Plays the simulated study in the background, at a pace that a person can watch."""

import threading
import time
from contextlib import suppress

import streamlit as st

from iwsd_core.demo import simulation, studies
from iwsd_core.errors import StudyError
from iwsd_core.study.status import phase
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.transfer import importing
from iwsd_core.web import visitor
from iwsd_core.web.library import library

_SCORES_A_SECOND = 6
_playing: dict[Ledger, tuple[threading.Thread, threading.Event]] = {}


@st.fragment(run_every=2)
def controls(ledger: Ledger) -> None:
    visitor.require_researcher()
    with ledger.reading() as db:
        state = ledger.state()
        over = phase(db, state) in ("done", "exhausted")
    with st.container(horizontal=True):
        if _is_playing(ledger):
            st.button("Pause", icon=":material/pause:", on_click=_stop, args=[ledger])
        else:
            label = "Play again" if over else "Play"
            st.button(
                label, type="primary", icon=":material/play_arrow:", on_click=_play, args=[ledger, over]
            )
        if state.scores and not over:
            st.button("Start over", icon=":material/replay:", on_click=_start_over, args=[ledger])


def offer_simulation(ledger: Ledger) -> None:
    """From the demo, a way to its simulated twin."""
    twins = [key for key, other in library().studies().items() if other.path.name == studies.SIMULATED_FILE]
    if ledger.path.name == studies.REAL_FILE and twins:
        st.button(
            "Watch a simulated study reach its answer",
            icon=":material/play_circle:",
            on_click=visitor.switch_to,
            args=[twins[0]],
        )


def _is_playing(ledger: Ledger) -> bool:
    return ledger in _playing and _playing[ledger][0].is_alive()


def _play(ledger: Ledger, afresh: bool) -> None:
    def run(stop: threading.Event) -> None:
        due = time.monotonic()
        with suppress(StudyError):  # the server is closing, or the file has gone
            while not stop.wait(max(due - time.monotonic(), 0)) and simulation.score_one(ledger):
                due += 1 / _SCORES_A_SECOND

    _stop(ledger)
    if afresh:
        simulation.start_over(ledger)
    importing.configure(ledger, {"paused": False})
    stop = threading.Event()
    _playing[ledger] = threading.Thread(target=run, args=[stop], daemon=True), stop
    _playing[ledger][0].start()


def _stop(ledger: Ledger) -> None:
    if playing := _playing.pop(ledger, None):
        playing[1].set()
        playing[0].join()


def _start_over(ledger: Ledger) -> None:
    _stop(ledger)
    simulation.start_over(ledger)
