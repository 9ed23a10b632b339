"""The six parts of the decision, as data for `assets/board.js` to draw."""

from typing import Any

from iwsd_core.charts.assignment import assignment_figures
from iwsd_core.charts.headline import headline
from iwsd_core.charts.hypotheses import losses_figure, shares_figure
from iwsd_core.charts.progress import convergence_figure, uncertainty_figures
from iwsd_core.charts.snapshot import Snapshot
from iwsd_core.charts.style import Figure
from iwsd_core.errors import counted


def board(study: Snapshot) -> dict[str, Any]:
    """Without the sixth part's figures, which `depth` makes for one category at a time."""
    names = {"categories": study.categories, "tasks": study.tasks, "models": study.models}
    parts = _parts(study) if study.scores or study.state == "done" else []
    return {"simulated": study.simulated, "headline": headline(study), "parts": parts, **names}


def part(key: str, title: str, about: str, figures: list[Figure]) -> dict[str, Any]:
    return {"key": key, "title": title, "about": about, "figures": figures}


def _parts(study: Snapshot) -> list[dict[str, Any]]:
    assignment = part(
        "assignment",
        "Which model does which task" if study.state == "done" else "Which model does which task, so far",
        "“Sure” is the chance that a choice is the very best one."
        + " Where it is still low, the models are so close that either will do." * (study.state == "done"),
        assignment_figures(study.categories, study.tasks, study.models, study.assignment, study.sureness),
    )
    if study.limits:
        assignment["note"] = f"Limits, within each category: {'; '.join(study.limits)}."
    if not study.scores:
        return [assignment]
    return [
        assignment,
        part(
            "uncertainty",
            "Where it is still unsure",
            "A hypothesis is one guess at every model's true quality. Scores go where the guesses disagree.",
            uncertainty_figures(study),
        ),
        part(
            "convergence",
            "Getting to the target",
            "The most that the assignment may lose against the best one, as scores came in.",
            [convergence_figure(study)],
        ),
        _hypotheses(study),
    ]


def _hypotheses(study: Snapshot) -> dict[str, Any]:
    listed = study.fixed_list
    if listed is None:
        about = (
            "Blue is the current assignment, and each grey block a rival. Point at one to see how it differs."
        )
        return part("hypotheses", "Assignments still in play", about, [shares_figure(study)])
    if listed.in_pilot:
        about = "They will be made from the pilot's scores, once every category has its share."
        return part("hypotheses", "Hypotheses", about, [])
    about = (
        f"After {counted(listed.labels, 'label')}, each one text scored on every task and model. A hypothesis "
        "whose loss passes the cut-off falls for good. The method finds the best of this list, which may not "
        "be the best there is."
    )
    return part("hypotheses", "Hypotheses still in play", about, [losses_figure(listed)])
