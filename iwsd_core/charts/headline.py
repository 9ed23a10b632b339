"""The answer to "can we stop?"."""

import numpy as np

from iwsd_core.charts.snapshot import Snapshot
from iwsd_core.charts.style import points
from iwsd_core.errors import counted, listing


def headline(study: Snapshot) -> dict[str, str]:
    """`lead` is the short answer, `text` the reason, and `tone` picks a colour."""
    tone, lead, text = _answer(study)
    if study.state == "paused":
        tone, lead, text = (
            "idle",
            "Paused.",
            f"Evaluators get no outputs until it is resumed. {_standing(study)}",
        )
    kind = "simulated score" if study.simulated else "score"
    facts = [
        counted(study.scores, kind) + f" by {counted(study.evaluators, 'evaluator')}" * bool(study.scores),
        f"{int(study.counts.sum()):,} of {counted(study.outputs, 'output')} scored",
    ]
    facts.append(f"scale {study.scale[0]:g}–{study.scale[1]:g}")
    return {"tone": tone, "lead": lead, "text": text, "facts": " · ".join(facts)}


def _answer(study: Snapshot) -> tuple[str, str, str]:
    standing = _standing(study)
    if study.state == "done" and not study.scores:
        return (
            "good",
            "No scores are needed.",
            f"{'The hypotheses given' if study.fixed_list else 'The outputs and limits'} leave only one assignment.",
        )
    if study.bound is None:
        start = (
            "Press Play." if study.simulated else "Give the first ones on Score, or invite people on Team."
        )
        return "idle", "Not yet: there are no scores.", start
    if study.state == "done" and study.fixed_list and study.bound > study.tolerance:
        rule = (
            "The hypotheses left all agree. That picks the best of their list, not always the best there is."
        )
        return "warn", "The paper's rule says stop.", f"{rule} {standing}"
    if study.state == "done":
        return "good", "Yes, you can stop.", standing
    if study.state == "exhausted" and study.tolerance and study.bound > study.tolerance:
        order = np.argsort(-study.at_stake)
        needy = [study.categories[k] for k in order if study.at_stake[k] > study.tolerance or k == order[0]]
        return (
            "warn",
            "The outputs ran out before the target.",
            f"{standing} Add more texts in {listing(needy, 6)}.",
        )
    if study.state == "exhausted":
        return "good", "There is nothing left to score.", standing
    if study.uncovered:
        return "warn", "Not yet: some work has no evaluator.", f"{standing} {nobody_may(study.uncovered)}"
    return "busy", "Not yet: keep scoring.", f"{standing} {_outlook(study)}".strip()


def nobody_may(uncovered: list[str]) -> str:
    return f"Nobody may score {listing(uncovered, 3)}. On Team, widen a limit or a quota, or invite someone."


def _standing(study: Snapshot) -> str:
    if study.bound is None:
        return "There are no scores yet."
    target = f"the target is {points(study.tolerance, study.step)}" if study.tolerance else "no target is set"
    return (
        f"At {study.confidence * 100:g}% confidence, this assignment loses at most "
        f"{points(study.bound, study.step, round_up=True)} points per task against the best one; {target}."
    )


def _outlook(study: Snapshot) -> str:
    if study.fixed_list and study.fixed_list.in_pilot:
        return "The pilot is running: its scores will make the hypotheses."
    if study.fixed_list:
        left = study.fixed_list.fell_at.count(None)
        return f"This method also stops when its hypotheses agree; {left} of {len(study.fixed_list.names)} are left."
    if not study.remaining:
        return "It is too early to say how many more scores that takes." if study.tolerance else ""
    low, high = (max(int(float(f"{count:.2g}")), 1) for count in study.remaining)
    outlook = (
        f"About {counted(low, 'more score')}" if low == high else f"About {low:,} to {high:,} more scores"
    )
    unscored = study.outputs - int(study.counts.sum())
    return (
        f"{outlook} should get there{f', but only {unscored:,} outputs are left' if low > unscored else ''}."
    )
