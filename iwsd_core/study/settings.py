"""What a researcher chooses for a study, checked and kept as JSON."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from numbers import Real
from typing import Any

from iwsd_core.decision.limits import Limits, check_number
from iwsd_core.errors import StudyError, listing
from iwsd_core.methods.registry import method_class

RUBRIC = (
    ("Unusable", "Wrong, off the task, garbled, or just a copy of the source."),
    ("Poor", "Serious faults: unfinished, partly wrong or hard to follow."),
    ("Fair", "Does the task, with faults that a reader would notice."),
    ("Good", "Right and useful, with only small slips."),
    ("Excellent", "Right, complete and well written. Nothing to mend."),
)
_LIMITS = {limit.name for limit in fields(Limits)}
_SHAPES: dict[str, tuple[type, str]] = {
    **dict.fromkeys(("capacities", "demand", "prices", "weights"), (Mapping, "a dict of names to numbers")),
    **dict.fromkeys(("groups", "ruled_out", "rubric"), (Collection, "a list of pairs")),
    **dict.fromkeys(("method", "criterion"), (str, "text")),
    **dict.fromkeys(("paused", "simulated", "each_category", "share_identical"), (bool, "True or False")),
}


@dataclass(frozen=True)
class Settings:
    method: str = "iwsd-live"
    scale: tuple[float, float] = (1, 5)
    tolerance: float = 0.1
    confidence: float = 0.95
    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    weights: Mapping[str, float] = field(default_factory=dict)  # a category not named weighs 1
    hypotheses: Sequence[tuple[str, str, str, str, float]] = ()  # hypothesis, category, task, model, score
    r0: float | None = None
    pilot: int = 3
    overlap: float = 0.1
    rubric: Sequence[tuple[str, str]] = RUBRIC  # lowest first: (label, meaning)
    criterion: str = ""  # what evaluators are asked to judge; empty for overall quality
    paused: bool = False
    simulated: bool = False
    each_category: bool = False  # the tolerance holds in every category, not only for their average
    share_identical: bool = False  # one score serves the models that wrote the very same output

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """A checked copy. The fields of `Limits` may be named directly."""
        known = _LIMITS | {own.name for own in fields(self)}
        if unknown := changes.keys() - known:
            raise StudyError(f"There is no setting {listing(unknown)}. Use: {listing(sorted(known), 30)}.")
        own = {name: value for name, value in changes.items() if name not in _LIMITS}
        limits = {
            name: getattr(Limits(), name) if value is None else value
            for name, value in changes.items()
            if name in _LIMITS
        }
        settings = replace(self, **own)
        settings = replace(settings, limits=replace(settings.limits, **limits))
        settings._check()
        return Settings.from_json(settings.to_json())

    def to_points(self, score: float) -> float:
        """From the study's scale to the methods' 1-5."""
        return 1 + (score - self.scale[0]) / self.step

    @property
    def step(self) -> float:
        """One point of 1-5, on the study's scale."""
        return (self.scale[1] - self.scale[0]) / 4

    def check_score(self, score: object) -> float:
        low, high = self.scale
        if isinstance(score, bool) or not isinstance(score, Real):
            raise StudyError(f"The score {score!r} is no number. Give a number from {low:g} to {high:g}.")
        if not low <= float(score) <= high:
            raise StudyError(f"The score {score!r} is off the scale. Give a number from {low:g} to {high:g}.")
        return float(score)

    def to_json(self) -> str:
        # numpy's numbers have `item`; sets and other collections become lists
        return json.dumps(asdict(self), default=lambda it: it.item() if hasattr(it, "item") else list(it))

    @classmethod
    def from_json(cls, text: str) -> "Settings":
        saved = json.loads(text)
        return cls(**saved | {"limits": Limits(**saved["limits"]), "scale": tuple(saved["scale"])})

    def _check(self) -> None:
        for name, (kind, shape) in _SHAPES.items():
            if not isinstance(getattr(self.limits if name in _LIMITS else self, name), kind):
                raise StudyError(f"Give {name} as {shape}.")
        method_class(self.method)
        if not _is_pair(self.scale, Real) or not -math.inf < self.scale[0] < self.scale[1] < math.inf:
            raise StudyError(
                f"The scale is {self.scale!r}. Give its lowest and highest score, such as (1, 5)."
            )
        check_number("The tolerance", self.tolerance)
        check_number("The confidence", self.confidence)
        if not 0.5 <= self.confidence < 1:
            raise StudyError(f"The confidence is {self.confidence}. Give at least 0.5 and less than 1.")
        check_number("The overlap", self.overlap)
        if self.overlap > 1:
            raise StudyError(f"The overlap is {self.overlap}. Give a share of rounds from 0 to 1.")
        check_number("The seed", self.seed, whole=True)
        check_number("The pilot's size", self.pilot, least=1, whole=True)
        if self.r0 is not None:
            check_number("r0", self.r0)
        limits = self.limits
        if not all(_is_pair(group) and not isinstance(group[0], str) for group in limits.groups):
            raise StudyError("Give groups as a list of (models, cap), such as [(['a', 'b'], 2)].")
        if not all(_is_pair(pair, str) for pair in limits.ruled_out):
            raise StudyError("Give ruled_out as a list of (task, model).")
        if len(self.rubric) != 5 or not all(_is_pair(row, str) and row[0].strip() for row in self.rubric):
            raise StudyError("The rubric needs five levels, lowest first, each with a label and a meaning.")


def _is_pair(value: object, kind: type = object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2 and all(isinstance(x, kind) for x in value)
