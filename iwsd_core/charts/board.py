"""The parts of the decision, as data for `assets/board.js` to draw."""

from typing import Any

from iwsd_core.charts.assignment import assignment_figures
from iwsd_core.charts.directional import directional_figures
from iwsd_core.charts.headline import headline
from iwsd_core.charts.hypotheses import losses_figure, shares_figure
from iwsd_core.charts.progress import category_figures, convergence_figure
from iwsd_core.charts.style import Figure
from iwsd_core.errors import counted
from iwsd_core.study.views.borrowing import bases, caveat
from iwsd_core.study.views.decision import DecisionView
from iwsd_core.wording import texts_wanted


def board(study: DecisionView) -> dict[str, Any]:
    """`depth` makes what goes between `parts` and `details`, for one category at a time."""
    names = {"categories": study.categories, "tasks": study.tasks, "models": study.models}
    parts = [_assignment(study)] if study.scores or study.state == "done" else []
    details = []
    if study.scores:
        # A single category's bound is the study's, which the convergence chart shows.
        parts += [_categories(study)] if len(study.categories) > 1 else []
        parts.append(_convergence(study))
        if study.present.sum() > 2 or study.hypothesis_list:  # of two cells, the grid has said it all
            parts.append(_hypotheses(study))
        details = _directional(study)
    if wanted := texts_wanted(study.categories, study.wanted):
        parts.insert(2, part("wanted", "About how many more texts each category wants", wanted, []))
    top = {"simulated": study.simulated, "headline": headline(study)}
    return {**top, "parts": parts, "details": details, **names}


def part(key: str, title: str, about: str, figures: list[Figure], note: str = "") -> dict[str, Any]:
    return {"key": key, "title": title, "about": about, "figures": figures, "note": note}


def _assignment(study: DecisionView) -> dict[str, Any]:
    done, grid = study.state == "done", study.grid
    met = done and study.bound is not None and study.bound <= study.tolerance
    limits = f"Limits, within each category: {'; '.join(study.limits)}." * bool(study.limits)
    about = "“Sure” is the chance that a choice is the very best one." + (
        " It can stay low in a finished study, where the other choice is unlikely to be much better." * met
    )
    return part(
        "assignment",
        "Which model does which task" + ", so far" * (not done),
        about * bool(study.scores),
        assignment_figures(grid),
        f"{grid.key} {limits}".strip(),
    )


def _categories(study: DecisionView) -> dict[str, Any]:
    about = f"The most that each category's choices may lose, at {study.confidence * 100:g}% confidence."
    if study.tolerance and study.each_category:
        about += " Every one must come within the target."
    elif study.tolerance:
        about += (
            " The target is for their average. They are unlikely all to be at their worst at once, so the "
            "average can meet the target while each of these is still above it."
        )
    return part("uncertainty", "Where it is still unsure", about, category_figures(study))


def _convergence(study: DecisionView) -> dict[str, Any]:
    where = " in its least certain category" if study.each_category else ", averaged over the categories"
    about = (
        f"The most that the assignment may lose against the best one{where * (len(study.categories) > 1)}, "
        "as the scores that count now came in."
    )
    title = "Getting to the target" if study.tolerance else "How the doubt has fallen"
    return part("convergence", title, about, [convergence_figure(study)])


def _directional(study: DecisionView) -> list[dict[str, Any]]:
    about = (
        "For researchers. Scores go where the hypotheses disagree about the decision. These are not points."
    )
    figures = directional_figures(study)
    return [part("directional", "What steers the scoring", about, figures)] if figures else []


def _hypotheses(study: DecisionView) -> dict[str, Any]:
    listed = study.hypothesis_list
    if listed is None:
        about = (
            "A hypothesis is one guess at every model's true quality. Blue is the share that favour the current "
            "assignment, and each grey block a rival: point at one to see how it differs."
        )
        lacking = caveat(bases(study.counts, study.grid.open_choices))
        note = f"Faint blue is {lacking}: a chosen model has no scores there." * bool(lacking)
        return part("hypotheses", "Assignments still in play", about, [shares_figure(study)], note)
    if listed.in_pilot:
        about = "They will be made from the pilot's scores, once every category has its share."
        return part("hypotheses", "Hypotheses", about, [])
    about = (
        f"After {counted(listed.labels, 'label')}, each one text scored on every task and model. A hypothesis "
        "whose loss passes the cut-off falls for good. The method finds the best of this list, which may not "
        "be the best there is."
    )
    return part("hypotheses", "Hypotheses still in play", about, [losses_figure(listed)])
