"""Plays the simulated study in the background, at a pace that a person can watch."""

import threading
import time
from contextlib import suppress

import streamlit as st

from iwsd_core.demo import simulation, studies
from iwsd_core.errors import StudyError
from iwsd_core.study.study import Study
from iwsd_core.web import visitor
from iwsd_core.web.library import library

_SCORES_A_SECOND = 6
_playing: dict[Study, tuple[threading.Thread, threading.Event]] = {}


@st.fragment(run_every=2)
def controls(study: Study) -> None:
    visitor.require_researcher()
    over = study.view.state() in ("done", "exhausted")
    with st.container(horizontal=True):
        if _is_playing(study):
            st.button("Pause", icon=":material/pause:", on_click=_stop, args=[study])
        else:
            label = "Play again" if over else "Play"
            st.button(label, type="primary", icon=":material/play_arrow:", on_click=_play, args=[study, over])
        if study.view.scores() and not over:
            st.button("Start over", icon=":material/replay:", on_click=_start_over, args=[study])


def offer_simulation(study: Study) -> None:
    """From the demo, a way to its simulated twin."""
    twins = [key for key, other in library().studies().items() if other.path.name == studies.SIMULATED_FILE]
    if study.path.name == studies.REAL_FILE and twins:
        st.button(
            "Watch a simulated study reach its answer",
            icon=":material/play_circle:",
            on_click=visitor.switch_to,
            args=[twins[0]],
        )


def _is_playing(study: Study) -> bool:
    return study in _playing and _playing[study][0].is_alive()


def _play(study: Study, afresh: bool) -> None:
    def run(stop: threading.Event) -> None:
        due = time.monotonic()
        with suppress(StudyError):  # the server is closing, or the file has gone
            while not stop.wait(max(due - time.monotonic(), 0)) and simulation.score_one(study):
                due += 1 / _SCORES_A_SECOND

    _stop(study)
    if afresh:
        simulation.start_over(study)
    study.configure(paused=False)
    stop = threading.Event()
    _playing[study] = threading.Thread(target=run, args=[stop], daemon=True), stop
    _playing[study][0].start()


def _stop(study: Study) -> None:
    if playing := _playing.pop(study, None):
        playing[1].set()
        playing[0].join()


def _start_over(study: Study) -> None:
    _stop(study)
    simulation.start_over(study)
