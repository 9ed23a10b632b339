"""A status in words, for commands and exports. Amounts are in points of 1-5, whatever the study's scale."""

from iwsd_core.errors import counted, listing
from iwsd_core.study.status import Status
from iwsd_core.wording import points, promise

_MOST_NAMED = 3
_STATES = {
    "running": "Running: more scores are needed.",
    "done": "Done: you can stop.",
    "exhausted": "No outputs are left to score.",
    "paused": "Paused.",
}


def state_in_words(status: Status) -> str:
    """It holds none of the user's names."""
    if status.state != "done":
        return _STATES[status.state]
    if status.hypotheses and (status.bound is None or status.bound > status.tolerance):
        return (
            "The paper's rule stopped the study, not the bound: the hypotheses left all agree. "
            "That picks the best of their list, not always the best there is."
        )
    if status.bound is None:
        return "Done: no scores are needed, as the outputs and limits leave only one assignment."
    return _STATES["done"]


def promised(status: Status) -> str | None:
    """None before any score. It holds none of the user's names."""
    if status.bound is None:
        return None
    said = promise(status.bound, status.confidence, status.each_category, len(status.categories))
    if status.tolerance:
        return f"{said} The target is {points(status.tolerance)}, in points of 1-5."
    return f"{said} Those are points of 1-5; no target is set."


def still_missing(status: Status) -> str | None:
    """What keeps a study open although its bound is met."""
    if status.bound is None or not status.missing or not status.bound <= status.tolerance > 0:
        return None
    places = [
        f"{listing(models, _MOST_NAMED)} on '{task}'" + f" in '{category}'" * (len(status.categories) > 1)
        for category, tasks in status.missing.items()
        for task, models in tasks.items()
    ]
    if len(places) > _MOST_NAMED:
        places[_MOST_NAMED:] = [f"and models in {counted(len(places) - _MOST_NAMED, 'more place')}"]
    return f"The target looks met, but that counts only once people have scored {'; '.join(places)}."
