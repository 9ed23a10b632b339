from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import progress_bar, say, warn
from iwsd_core.errors import StudyError


def _example() -> str:
    from iwsd_core.generate import EXAMPLE_PLAN

    return EXAMPLE_PLAN


@click.command("generate")
@click.argument("plan", type=options.PATH)
@click.argument("out", type=options.PATH)
@options.example_option(_example)
def command(plan: Path, out: Path) -> None:
    """Make outputs by calling models.

    PLAN is a TOML file of texts, tasks and models. OUT is the table to write, such as outputs.csv.
    Run it again to go on after a stop, or after adding to the plan: no reply is asked for twice.
    """
    from iwsd_core.generate import generate, load_plan

    loaded = load_plan(plan)
    warn(loaded.warnings)
    with progress_bar("outputs") as progress:
        summary = generate(loaded, out, progress)
    report = f"Wrote {out}. {summary}"
    if summary.failed:
        raise StudyError(report)
    say(report)
