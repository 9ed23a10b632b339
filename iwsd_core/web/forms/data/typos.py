"""Names in an upload that look like typos. One click has the files read with the name that was meant."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import streamlit as st

from iwsd_core.formats.reading import Reading
from iwsd_core.formats.row import ReadOptions, Row
from iwsd_core.study.transfer.import_summary import Lookalike
from iwsd_core.web.widgets import plain, say

Mended: TypeAlias = tuple[Lookalike, ...]


class MendedReading(Reading):
    def __init__(
        self, paths: list[Path], options: ReadOptions, mended: Mended, progress: Callable[[int], object]
    ) -> None:
        super().__init__(paths, options, progress)
        self._mended, self._arguments = mended, (paths, options, mended, progress)

    def afresh(self) -> Reading:
        return MendedReading(*self._arguments)

    def __iter__(self) -> Iterator[Row]:
        for row in super().__iter__():
            for kind, name, meant in self._mended:
                if getattr(row, kind) == name:
                    row = row._replace(**{kind: meant})  # type: ignore[arg-type]
            yield row


def accepted(key: str) -> Mended:
    """Lists them, each with a way back. That must show even if the files can no longer be read."""
    mended: list[Lookalike] = st.session_state.setdefault(f"{key} mended", [])
    with st.container():
        for typo in mended:
            with st.container(horizontal=True, vertical_alignment="center"):
                say(f"The {typo.kind} '{typo.name}' is read as '{typo.meant}'.", "good")
                st.button("Keep them apart", f"{key} apart {typo}", on_click=_toggle, args=[key, typo, False])
    return tuple(mended)


def offer(typos: Sequence[Lookalike], key: str) -> None:
    for typo in typos:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"The {typo.kind} '{typo.name}' may be a typo. Did you mean '{typo.meant}'?", "warn")
            label = plain(f"Use '{typo.meant}'")
            st.button(label, f"{key} use {typo}", on_click=_toggle, args=[key, typo, True])


def _toggle(key: str, typo: Lookalike, is_meant: bool) -> None:
    others = [other for other in st.session_state[f"{key} mended"] if other != typo]
    st.session_state[f"{key} mended"] = others + [typo] * is_meant
