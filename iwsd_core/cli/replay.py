"""`iwsd replay`, and what it shares with `iwsd paper`."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import printable
from iwsd_core.decision.limits import Limits
from iwsd_core.errors import StudyError
from iwsd_core.formats.row import ReadOptions
from iwsd_core.methods.registry import METHODS

if TYPE_CHECKING:
    from iwsd_core.lab.result import Result


def _writable(_context: click.Context, _option: click.Parameter, folder: Path) -> Path:
    """Found out before the work, and without making anything."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise StudyError(f"'{nearest}' is not a folder that can be written to. Choose another with --out.")
    return folder


out_option = click.option(
    "--out",
    type=options.PATH,
    metavar="DIR",
    default="results",
    show_default=True,
    callback=_writable,
    help="The folder for the CSV, JSON and HTML files.",
)
seed_option = click.option("--seed", type=int, help="The same seed gives the same result (0).")


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], object]]:
    from tqdm import tqdm

    with tqdm(unit=f" {unit}", delay=1, leave=False) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def deliver(result: "Result", out: Path) -> None:
    click.echo(printable(result.text()))
    click.echo("\nWrote " + ", ".join(f"'{path}'" for path in result.write(out)) + ".")


@click.command("replay")
@click.argument("files", nargs=-1, type=options.PATH, metavar="[FILE]...")
@click.option(
    "--method",
    "methods",
    metavar="NAME",
    multiple=True,
    help=f"Give it once for each of {', '.join(METHODS)} to run (iwsd-live, iwsd-du and uniform).",
)
@click.option("--trials", type=int, help="Studies that each method runs (40).")
@click.option("--max-scores", type=int, help="Scores that a method may spend in a study (1600).")
@click.option("--pilot", type=int, help="For the paper's methods: items a category in the pilot (3).")
@click.option("--r0", type=float, help="For the paper's methods: the initial slack.")
@click.option("--workers", type=int, help="Processes to use; one a core unless given.")
@click.option(
    "--rubric", type=options.PATH, metavar="FILE", help="Criteria with their weights, as for a study."
)
@seed_option
@out_option
@options.limit_options
@options.weight_option
@options.scale_option
@options.read_options
def command(
    files: tuple[Path, ...],
    methods: tuple[str, ...],
    max_scores: int | None,
    rubric: Path | None,
    out: Path,
    limits: Limits,
    scale: tuple[float, float],
    read: ReadOptions,
    **rest: Any,
) -> None:
    """Compare methods on outputs that are already scored.

    With no FILE it uses simulated scores, drawn around the paper's table of means.
    """
    from dataclasses import replace

    from iwsd_core.lab.population import Population
    from iwsd_core.lab.replaying import replay
    from iwsd_core.study.rubric_file import read_rubric

    criteria = read_rubric(rubric).get("criteria") if rubric else None
    population = (
        Population.read(files, read, scale, criteria) if files else Population.simulated(rest["seed"] or 0)
    )
    limits = replace(limits, capacities=limits.capacities or population.limits.capacities)
    chosen = options.given({"methods": methods or None, "budget": max_scores, **rest})
    with progress_bar("runs") as progress:
        result = replay(population, limits=limits, progress=progress, **chosen)
    deliver(result, out)
