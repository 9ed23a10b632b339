"""The methods by name. Importing this loads no numpy, so that the command line can list them."""

from importlib import import_module
from typing import TYPE_CHECKING

from iwsd_core.errors import StudyError, listing

if TYPE_CHECKING:
    from iwsd_core.methods.base import Method
    from iwsd_core.methods.setup import Setup

# name: (module, class, what a page calls it)
METHODS = {
    "iwsd-live": ("live.method", "Live", "learns as scores arrive (recommended)"),
    "iwsd-du": (
        "paper.elimination",
        "DirectionalSpo",
        "the paper's algorithm, on a fixed list of hypotheses",
    ),
    "l2-spo": ("paper.elimination", "DistanceSpo", "paper baseline: plain distance, decision loss"),
    "directional-squared": (
        "paper.elimination",
        "DirectionalSquared",
        "paper baseline: direction, squared error",
    ),
    "l2-squared": ("paper.elimination", "DistanceSquared", "paper baseline: plain distance, squared error"),
    "spo-spo": (
        "paper.elimination",
        "DisagreementSpo",
        "the paper's algorithm, drawing by decision disagreement",
    ),
    "uniform": ("uniform", "Uniform", "score everything evenly, then average"),
}


def method_class(name: str) -> "type[Method]":
    if name not in METHODS:
        raise StudyError(f"There is no method '{name}'. Use one of: {listing(METHODS)}.")
    module, attribute, _ = METHODS[name]
    return getattr(import_module(f"iwsd_core.methods.{module}"), attribute)


def make_method(name: str, setup: "Setup") -> "Method":
    return method_class(name)(setup)
