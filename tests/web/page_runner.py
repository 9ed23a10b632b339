"""Runs a page's script without a browser, as the researcher. It costs a small part of what Chromium does."""

import html

from streamlit.testing.v1 import AppTest

from iwsd_core.web import visitor
from iwsd_core.web.library import key_of


class Page:
    """Controls go by their label. Where several share one, the last is taken unless `at` says otherwise."""

    def __init__(self, name, study=None):
        self.app = AppTest.from_file(visitor.page_file(name), default_timeout=60)
        self.app.session_state["study"] = study and key_of(study)
        self._ran(self.app)

    def controls(self, label):
        kinds = "button checkbox file_uploader multiselect number_input radio selectbox text_area text_input"
        return [
            control
            for kind in kinds.split()
            for control in getattr(self.app, kind)
            if control.label.replace("\u2060", "") == label
        ]

    def set(self, label, value, at=-1):
        self._ran(self.controls(label)[at].set_value(value))

    def click(self, label, at=-1):
        self.set(label, True, at)

    def upload(self, label, table, name="upload.csv"):
        self.set(label, [(name, table.to_csv(index=False).encode(), "text/csv")])

    @property
    def said(self):
        return html.unescape("\n".join(message.proto.body for message in self.app.get("html")))

    def _ran(self, changed):
        assert not changed.run().exception
