"""The documented import path of `Survivors`."""

from iwsd_core.methods.paper.survivors import Survivors, slack

__all__ = ["Survivors", "slack"]
