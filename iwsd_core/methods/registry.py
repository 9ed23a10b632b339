"""The methods by name. Importing this loads no numpy, so that the command line can list them."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from iwsd_core.errors import StudyError, listing

if TYPE_CHECKING:
    from iwsd_core.methods.base import Method
    from iwsd_core.methods.setup import Setup


class Listed(NamedTuple):
    module: str
    attribute: str
    about: str  # what a page calls it
    lists_hypotheses: bool = False  # it works on a fixed list, from a pilot or from the researcher


def _paper(attribute: str, about: str) -> Listed:
    return Listed("paper.elimination", attribute, about, lists_hypotheses=True)


METHODS = {
    "iwsd-live": Listed("live.method", "Live", "learns as scores arrive (recommended)"),
    "iwsd-du": _paper("DirectionalSpo", "the paper's algorithm, on a fixed list of hypotheses"),
    "l2-spo": _paper("DistanceSpo", "paper baseline: plain distance, decision loss"),
    "directional-squared": _paper("DirectionalSquared", "paper baseline: direction, squared error"),
    "l2-squared": _paper("DistanceSquared", "paper baseline: plain distance, squared error"),
    "spo-spo": _paper("DisagreementSpo", "the paper's algorithm, drawing by decision disagreement"),
    "uniform": Listed("uniform", "Uniform", "score everything evenly, then average"),
}


def method_named(name: str) -> Listed:
    if name not in METHODS:
        raise StudyError(f"There is no method '{name}'. Use one of: {listing(METHODS)}.")
    return METHODS[name]


def method_class(name: str) -> "type[Method]":
    listed = method_named(name)
    return getattr(import_module(f"iwsd_core.methods.{listed.module}"), listed.attribute)


def make_method(name: str, setup: "Setup") -> "Method":
    return method_class(name)(setup)
