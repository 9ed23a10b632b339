"""IWSD with hypotheses that learn."""

from iwsd_core.methods.uniform import Uniform


class Live(Uniform):
    kind = "live"
