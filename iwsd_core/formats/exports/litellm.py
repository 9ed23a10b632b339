"""An assignment as the configuration of a LiteLLM proxy or router."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import yaml

from iwsd_core.errors import StudyError
from iwsd_core.formats.exports.writing import write_text

PREAMBLE = """\
# Which model does which task, as decided with iwsd. Start it with: litellm --config THIS_FILE
# Ask for a model_name below, CATEGORY/TASK. Where a task has several models, LiteLLM shares the calls.
# Each `model` is named as in the study: add its provider (openai/...), api_base and api_key as needed.
"""
BORROWED = (
    "A choice marked iwsd_borrowed has no scores of its own: it is borrowed from other categories' scores."
)

Cells = Mapping[str, Mapping[str, Sequence[str]]]  # {category: {task: [model, ...]}}


def write_router(
    path: str | os.PathLike[str],
    assignment: Cells,
    simulated: bool = False,
    remarks: Sequence[str] = (),
    borrowed: Cells | None = None,
) -> None:
    """`remarks` become comments at the top. `borrowed` are the choices that have no scores of their own."""
    path = Path(path)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise StudyError(f"A LiteLLM configuration is a YAML file. Name it '{path.stem}.yaml'.")
    routes: set[str] = set()
    deployments = []
    for category, tasks in assignment.items():
        for task, models in tasks.items():
            route = _unused(f"{_slug(category)}/{_slug(task)}", routes)
            routes.add(route)
            unscored = (borrowed or {}).get(category, {}).get(task, ())
            deployments += [
                {
                    "model_name": route,
                    "litellm_params": {"model": model},
                    "model_info": {"iwsd_category": category, "iwsd_task": task}
                    | ({"iwsd_borrowed": True} if model in unscored else {}),
                }
                for model in models
            ]
    marking = "# SIMULATED: this assignment comes from simulated scores, not from people's.\n" * simulated
    body = yaml.safe_dump({"model_list": deployments}, allow_unicode=True, sort_keys=False)
    lines = [line for remark in [*remarks, *[BORROWED] * bool(borrowed)] for line in remark.splitlines()]
    write_text(path, marking + PREAMBLE + "".join(f"# {line}\n" for line in lines) + body)


def _slug(name: str) -> str:
    """LiteLLM reads a * in a model's name as a wildcard, and a comma as a list of models."""
    return re.sub(r"[\s*,/]+", "-", name).strip("-") or "-"


def _unused(route: str, taken: set[str]) -> str:
    numbered = (f"{route}-{number}" for number in range(2, len(taken) + 2))
    return route if route not in taken else next(name for name in numbered if name not in taken)
