"""One score for each output and evaluator, from a table that may have several criteria."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from iwsd_core.errors import StudyError, counted, listing
from iwsd_core.study.criteria import Criterion, folded, overall_points
from iwsd_core.study.scale import USUAL_SCALE

OUTPUT = ["category", "item", "task", "model"]


class Overall(NamedTuple):
    scored: pd.DataFrame
    note: str  # how several criteria were combined


def overall_scores(scored: pd.DataFrame, criteria: Sequence[Criterion]) -> Overall:
    """From rows with a `criterion`, a `time` and a `score` in points.

    A named evaluator's later score corrects her earlier. Without `criteria`, labels that meet on one output are
    criteria that weigh alike, as they are in an import.
    """
    scored = scored.assign(criterion=scored.criterion.map(folded))
    if not criteria and scored.groupby(OUTPUT).criterion.nunique().max() < 2:
        return Overall(_corrected(scored, [*OUTPUT, "evaluator"]), "")
    answer = [*OUTPUT, "evaluator", "criterion"]
    scored = _corrected(scored, answer)
    scored = scored.assign(turn=scored.groupby(answer).cumcount())  # tells unnamed evaluators apart
    criteria = criteria or [
        Criterion(str(name), (), USUAL_SCALE, tasks=tuple(rows.task.unique()))
        for name, rows in scored.groupby("criterion", sort=False)
    ]
    number = scored.groupby([*OUTPUT, "evaluator", "turn"]).ngroup()
    points: defaultdict[int, dict[str, float]] = defaultdict(dict)
    for one, name, score in zip(number, scored.criterion, scored.score, strict=True):
        points[one][name] = score
    applying = {
        task: [it for it in criteria if not it.tasks or task in it.tasks] for task in scored.task.unique()
    }
    answers = scored[~number.duplicated()]
    overall = [
        overall_points(applying[task], points[one]) if applying[task] else None
        for one, task in zip(number[answers.index], answers.task, strict=True)
    ]
    names = listing([it.name for it in criteria], 20)
    if (lacking := overall.count(None)) == len(overall):
        raise StudyError(
            f"No evaluator has scored an output on all of {names}. The scores are for "
            f"{listing(scored.criterion.unique(), 20)}."
        )
    weighted = "weighted " * (len({it.weight for it in criteria}) > 1)
    note = f"A score is the {weighted}mean of {names}."
    note += f" Left out for lack of one: {counted(lacking, 'answer')}." * bool(lacking)
    return Overall(
        answers.assign(score=pd.Series(overall, answers.index, float)).dropna(subset="score"), note
    )


def _corrected(scored: pd.DataFrame, answer: list[str]) -> pd.DataFrame:
    """The later time wins, or else the later row."""
    outdated = scored.time < scored.groupby(answer).time.cummax()
    scored = scored[~outdated | (scored.evaluator == "")]
    return scored[~scored.duplicated(answer, keep="last") | (scored.evaluator == "")]
