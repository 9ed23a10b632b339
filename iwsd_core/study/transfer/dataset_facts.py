"""What a dataset's card says of a study: its rubric, and how its scores were chosen as the settings changed."""

from bisect import bisect_right
from collections import Counter

from iwsd_core.formats.exports.hf_dataset import DatasetFacts, Rubric, Sampling
from iwsd_core.storage import Connection, export_queries
from iwsd_core.study import settings_history
from iwsd_core.study.criteria import Criterion
from iwsd_core.study.settings import Settings
from iwsd_core.study.study_file import read_settings
from iwsd_core.study.team.agreement import Agreement

_METHOD_OF_ROUND = {"live": "iwsd-live", "even": "uniform"}  # any of the paper's methods drew the other kinds


def dataset_facts(db: Connection, name: str, agreed: Agreement) -> DatasetFacts:
    settings, history = read_settings(db), settings_history.read(db)
    starts = [period.first_round for period in history]
    drawn: Counter[str | None] = Counter()
    for number, kind, scores in export_queries.scores_by_round(db):
        period = bisect_right(starts, number) - 1
        drawn[history[period].settings.method if period >= 0 else _METHOD_OF_ROUND.get(kind)] += scores
    measured = {"": agreed} | agreed.by_criterion
    return DatasetFacts(
        name=name,
        scale=settings.scale,
        rubrics=[_rubric(criterion) for criterion in settings.criteria] or [_only_rubric(settings)],
        guidelines=settings.guidelines_by_task,
        samplings=[
            Sampling(method, scores, adaptive=method != "uniform") for method, scores in drawn.items()
        ],
        changes=[period.in_words() for period in history[1:] if period.changed],
        agreement={criterion: str(found) for criterion, found in measured.items() if found.alpha is not None},
        simulated=settings.simulated,
    )


def _only_rubric(settings: Settings) -> Rubric:
    return Rubric(settings.criterion, _meanings(settings.sole_criterion))


def _rubric(criterion: Criterion) -> Rubric:
    about = [f"Its weight in the overall score is {criterion.weight:g}."]
    about += ["It must be passed: its lowest level makes the overall score the lowest."] * criterion.must_pass
    about += [f"It applies to these tasks only: {', '.join(criterion.tasks)}."] * bool(criterion.tasks)
    return Rubric(criterion.name, _meanings(criterion), " ".join(about))


def _meanings(criterion: Criterion) -> dict[float, str]:
    return {
        value: ": ".join(filter(None, level))
        for value, level in zip(criterion.values, criterion.levels, strict=True)
    }
