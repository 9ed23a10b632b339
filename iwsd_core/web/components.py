"""Mounts the browser code in `assets`. It talks to the routes itself, so a score never waits for a script run."""

from functools import cache
from typing import Any

import streamlit as st

from iwsd_core.charts import report
from iwsd_core.study.study import Study
from iwsd_core.web.library import key_of, library
from iwsd_core.web.routes import ASSETS

# Streamlit runs this again whenever `data` changes, so a view is made once and then only updated.
_LOADER = """
export default function ({ data, parentElement }) {
  const root = parentElement.querySelector(".iwsd-root");
  const address = new URL(`${data.base}/assets/${data.module}.js`, location.href);
  root.view ??= import(address).then((module) => module.mount(root, data));
  root.view.then((view) => view?.update?.(data));
}
"""


def scoring(seat: str) -> None:
    _component("score")(key=f"score-{seat}", data={"base": library().base, "module": "score", "seat": seat})


def live_board(study: Study) -> None:
    _board(f"live-{key_of(study)}", {"study": key_of(study)})


def still_board(key: str, parts: list[dict[str, Any]]) -> None:
    _board(key, {"still": {"parts": parts}})


def _board(key: str, data: dict[str, Any]) -> None:
    _component("decision")(key=key, data={"base": library().base, "module": "decision", **data})


@cache
def _component(name: str) -> Any:
    def read(file: str) -> str:
        return (ASSETS / file).read_text(encoding="utf-8")

    markup = read("score.html") if name == "score" else '<div class="iwsd-root"></div>'
    css = read("score.css") if name == "score" else (report.ASSETS / "board.css").read_text(encoding="utf-8")
    # Not isolated, because Plotly puts its styles in the document's head.
    return st.components.v2.component(f"iwsd_{name}", html=markup, css=css, js=_LOADER, isolate_styles=False)
