"""What a reader must know before trusting the assignment."""

from collections.abc import Sequence

import numpy as np

from iwsd_core.charts.blocks import Block, line
from iwsd_core.charts.phrases import in_a_row
from iwsd_core.study.views.breakdown import Failures
from iwsd_core.study.views.decision import DecisionView
from iwsd_core.study.views.grid import Grid
from iwsd_core.wording import PLURALS, incomplete_answers


def notices(study: DecisionView) -> list[Block]:
    parts = study.breakdown
    said = failure_warnings(study.grid, parts.failures if parts else [])
    if parts and parts.incomplete:
        said.append(line(incomplete_answers(parts.incomplete), "info"))
    retired = [
        f"the {PLURALS[axis] if len(names) > 1 else axis} {in_a_row(names, 6)}"
        for axis, names in study.grid.names.retired.items()
        if names
    ]
    if retired:
        said.append(line(f"Retired, and left out of everything here: {'; '.join(retired)}.", "info"))
    return said


def failure_warnings(grid: Grid, failures: Sequence[Failures]) -> list[Block]:
    said = []
    for it in failures:
        failed, scored = ((counts * grid.chosen).sum(axis=(0, 1)) for counts in (it.failed, it.scored))
        if failed.any():
            models = [
                f"{grid.names.models[m]} on {failed[m]:,} of {scored[m]:,}"
                for m in np.argsort(-failed, kind="stable")
                if failed[m]
            ]
            who = "Chosen models" if len(models) > 1 else "A chosen model"
            text = (
                f"{who} failed “{it.criterion}”, which must be passed: {in_a_row(models)} scored outputs. "
                "A failure gets the lowest score, but does not bar a model. To bar one, rule it out under Settings."
            )
            said.append(line(text, "warn"))
    return said
