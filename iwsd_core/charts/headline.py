"""The answer to "can we stop?"."""

from typing import NamedTuple

import numpy as np

from iwsd_core.errors import counted, listing
from iwsd_core.study.views.decision import DecisionView
from iwsd_core.wording import points, promise

_MOST_NAMED = 3


class _Headline(NamedTuple):
    tone: str  # picks a colour
    lead: str  # the short answer
    text: str  # the reason
    outlook: str = ""  # what is still to do


def headline(study: DecisionView) -> dict[str, str]:
    kind = "simulated score" if study.simulated else "score"
    facts = [
        counted(study.scores, kind) + f" by {counted(study.evaluators, 'evaluator')}" * bool(study.scores),
        f"{study.scored:,} of {counted(study.outputs, 'output')} scored"
        + f" ({study.shared:,} by sharing an identical one's score)" * bool(study.shared),
        f"scale {study.scale.low:g}–{study.scale.high:g}",
    ]
    return _answer(study)._asdict() | {"facts": " · ".join(facts)}


def nobody_may(uncovered: list[str]) -> str:
    return f"Nobody may score {listing(uncovered, 3)}. On Team, widen a limit or a quota, or invite someone."


def _answer(study: DecisionView) -> _Headline:
    if study.state == "paused":
        return _Headline(
            "idle", "Paused.", f"Evaluators get no outputs until it is resumed. {_standing(study)}"
        )
    if study.state == "done":
        return _done(study)
    if study.state == "exhausted":
        return _exhausted(study)
    if study.bound is None:
        start = (
            "Press Play." if study.simulated else "Give the first ones on Score, or invite people on Team."
        )
        return _Headline("idle", "Not yet: there are no scores.", start, study.outlook)
    if study.uncovered:
        return _Headline(
            "warn", "Not yet: some work has no evaluator.", _standing(study), nobody_may(study.uncovered)
        )
    if _lacks_only_evidence(study):
        return _Headline("busy", "Not yet: some scores are still needed.", _standing(study))
    if study.outlook:  # which names the target
        return _Headline("busy", "Not yet: keep scoring.", _promise(study, study.bound), study.outlook)
    return _Headline("busy", "Not yet: keep scoring.", _standing(study), _papers_outlook(study))


def _done(study: DecisionView) -> _Headline:
    if study.bound is None:
        cause = "The hypotheses given" if study.hypothesis_list else "The outputs and limits"
        return _Headline("good", "No scores are needed.", f"{cause} leave only one assignment.")
    if study.hypothesis_list and study.bound > study.tolerance:
        rule = (
            "The hypotheses left all agree. That picks the best of their list, not always the best there is."
        )
        return _Headline("warn", "The paper's rule says stop.", f"{rule} {_standing(study)}")
    return _Headline("good", "Yes, you can stop.", _standing(study))


def _exhausted(study: DecisionView) -> _Headline:
    if study.bound is None:
        return _Headline(
            "warn", "There is nothing left to score.", "Every output was skipped.", "Add more texts."
        )
    if not study.tolerance:
        return _Headline("good", "There is nothing left to score.", _standing(study))
    if _lacks_only_evidence(study):
        remedy = "Those outputs were skipped. Add more texts, or invite someone who can judge them."
        return _Headline("warn", "The outputs ran out with scores still needed.", _standing(study), remedy)
    if study.bound <= study.tolerance:  # the paper's methods do not stop during their pilot
        return _Headline("good", "There is nothing left to score.", _standing(study))
    lead = "The outputs ran out before the target."
    if study.outlook:
        return _Headline(
            "warn", lead, f"{_promise(study, study.bound)} Accept that, or add texts.", study.outlook
        )
    bounds = np.where(study.weights > 0, study.category_bounds, 0)
    order = np.argsort(-bounds)
    needy = [study.categories[k] for k in order if bounds[k] > study.tolerance or k == order[0]]
    where = f" in {listing(needy, 6)}" * (len(study.categories) > 1)
    return _Headline("warn", lead, _standing(study), f"Add more texts{where}.")


def _lacks_only_evidence(study: DecisionView) -> bool:
    within = study.bound is not None and study.tolerance > 0 and study.bound <= study.tolerance
    return within and bool(study.missing.any())


def _promise(study: DecisionView, bound: float) -> str:
    return promise(bound, study.confidence, study.each_category, len(study.categories), study.scale.step)


def _standing(study: DecisionView) -> str:
    if study.bound is None:
        return "There are no scores yet."
    target = points(study.tolerance, study.scale.step)
    if _lacks_only_evidence(study):
        return f"The target of {target} looks met, but that counts only once people have scored {_missing(study)}."
    return f"{_promise(study, study.bound)} {f'The target is {target}' if study.tolerance else 'No target is set'}."


def _missing(study: DecisionView) -> str:
    """The cells that need a score, leaving out the names that a study has only one of."""
    places = [
        listing([study.models[m] for m in np.flatnonzero(study.missing[k, t])], _MOST_NAMED)
        + f" on '{study.tasks[t]}'" * (len(study.tasks) > 1)
        + f" in '{study.categories[k]}'" * (len(study.categories) > 1)
        for k, t in np.argwhere(study.missing.any(axis=2))
    ]
    rest = len(places) - _MOST_NAMED
    return "; ".join(places[:_MOST_NAMED]) + f"; and models in {counted(rest, 'more place')}" * (rest > 0)


def _papers_outlook(study: DecisionView) -> str:
    if study.hypothesis_list is None:
        return ""
    if study.hypothesis_list.in_pilot:
        return "The pilot is running: its scores will make the hypotheses."
    left = study.hypothesis_list.fell_at.count(None)
    return f"This method also stops when its hypotheses agree; {left} of {len(study.hypothesis_list.names)} are left."
