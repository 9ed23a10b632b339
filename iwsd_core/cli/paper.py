from pathlib import Path
from typing import Any

import click

from iwsd_core.cli import options
from iwsd_core.cli.experiments import announced, deliver, run_options
from iwsd_core.cli.terminal import progress_bar
from iwsd_core.formats.row import ReadOptions

_trial_options = options.stacked(
    click.option("--trials", type=int, help="How many trials each method runs. Default: 100."),
    click.option("--labels", type=int, help="How many labels one trial collects. Default: 100."),
    run_options,
)


@click.group("paper")
def command() -> None:
    """Repeat the experiments of the paper that iwsd builds on."""


@command.command()
@click.argument("files", nargs=-1, type=options.PATH, metavar="[FILE]...")
@_trial_options
@options.limit_options
@options.weight_option
@options.scale_option
@options.read_options
def llm(
    files: tuple[Path, ...], out: Path, scale: tuple[float, float], read: ReadOptions, **rest: Any
) -> None:
    """Repeat the paper's study of assigning LLMs to tasks.

    With no FILE it uses simulated scores, as the authors' are not public. The best model may take one task
    and each other model two, unless you give --capacity. The study is then repeated with an extra limit:
    the second and third best models may take two tasks together, unless you give --group.
    """
    from iwsd_core.lab.paper_llm import llm_study
    from iwsd_core.lab.population import Population

    population = announced(Population.read(files, read, scale)) if files else None
    deliver(llm_study(population, **options.given(rest)), out)


@command.command()
@click.argument("file", type=options.PATH)
@click.option(
    "--start", type=click.Choice(["random", "zero"]), help="The predictors' first weights. Default: random."
)
@click.option(
    "--judge",
    type=click.Choice(["centre", "patient"]),
    help="Judge a drawn patient at their cluster's centre, or at their own features. Default: centre.",
)
@click.option(
    "--ratio", "ratios", type=float, multiple=True, help="A cost ratio to run. Default: each from 1 to 15."
)
@_trial_options
def cardio(file: Path, out: Path, **rest: Any) -> None:
    """Repeat the paper's study of cardiovascular disease.

    FILE is cardio_train.csv from Kaggle's Cardiovascular Disease dataset, gzipped or not.
    """
    from iwsd_core.lab.paper_cardio import cardio_study

    with progress_bar("ratios") as progress:
        result = cardio_study(file, progress=progress, **options.given(rest))
    deliver(result, out)
