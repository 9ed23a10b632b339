from pathlib import Path
from typing import Any

import click

from iwsd_core.cli import options
from iwsd_core.cli.replay import deliver, out_option, progress_bar, seed_option
from iwsd_core.formats.row import ReadOptions

_run_options = options.stacked(
    click.option("--trials", type=int, help="Trials of each method (100)."),
    click.option("--labels", type=int, help="Labels in a trial (100)."),
    seed_option,
    out_option,
)


@click.group("paper")
def command() -> None:
    """Run the experiments of the IWSD-DU paper."""


@command.command()
@click.argument("files", nargs=-1, type=options.PATH, metavar="[FILE]...")
@_run_options
@options.limit_options
@options.weight_option
@options.scale_option
@options.read_options
def llm(
    files: tuple[Path, ...], out: Path, scale: tuple[float, float], read: ReadOptions, **rest: Any
) -> None:
    """The LLM study, its extra constraint, and its histograms.

    With no FILE it uses simulated scores, as the authors' are not public. Unless --capacity and --group
    say otherwise, the best model takes one task and each other two, and the extra constraint holds the
    second and third best to two together.
    """
    from iwsd_core.lab.paper_llm import llm_study
    from iwsd_core.lab.population import Population

    deliver(llm_study(Population.read(files, read, scale) if files else None, **options.given(rest)), out)


@command.command()
@click.argument("file", type=options.PATH)
@click.option(
    "--start", type=click.Choice(["random", "zero"]), help="The predictors' first weights (random)."
)
@click.option(
    "--judge",
    type=click.Choice(["centre", "patient"]),
    help="Judge a drawn patient at their cluster's centre, or at their own features (centre).",
)
@click.option("--ratio", "ratios", type=float, multiple=True, help="A cost ratio to run (each of 1 to 15).")
@_run_options
def cardio(file: Path, out: Path, **rest: Any) -> None:
    """The cardiovascular study.

    FILE is cardio_train.csv from Kaggle's Cardiovascular Disease dataset, gzipped or not.
    """
    from iwsd_core.lab.paper_cardio import cardio_study

    with progress_bar("ratios") as progress:
        result = cardio_study(file, progress=progress, **options.given(rest))
    deliver(result, out)
