"""`iwsd judge`."""

from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import call_counter, printable
from iwsd_core.errors import StudyError


def example() -> str:
    from iwsd_core.generate.judging import EXAMPLE_JUDGE_PLAN

    return EXAMPLE_JUDGE_PLAN


@click.command("judge")
@click.argument("study", type=options.PATH)
@click.argument("plan", type=options.PATH)
@click.option("--dry-run", is_flag=True, help="Only say how many calls it would make.")
@options.example_option(example)
def command(study: Path, plan: Path, dry_run: bool) -> None:
    """Have models score the outputs, as hints that people's scores check.

    PLAN is a TOML file of models. They score by the study's criteria and guidelines, and never count as people.
    Run it again to go on after a stop or after adding outputs: no reply is asked for twice.
    """
    from iwsd_core import Study
    from iwsd_core.generate.judging import Judging

    with Study.open(study) as opened:
        judging = Judging(opened, plan)
        for warning in judging.warnings:
            click.echo(f"Warning: {printable(warning)}", err=True)
        click.echo(printable(judging.outlook()))
        if dry_run:
            return
        with call_counter(judging.calls, "calls") as progress:
            summary = judging.run(progress)
    if summary.failed:
        raise StudyError(str(summary))
    click.echo(printable(summary))
