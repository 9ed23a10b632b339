"""`iwsd generate`."""

from pathlib import Path

import click

from iwsd_core.cli.terminal import call_counter, printable
from iwsd_core.errors import StudyError


def print_example(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from iwsd_core.generate import EXAMPLE_PLAN

        click.echo(EXAMPLE_PLAN, nl=False)
        context.exit()


@click.command("generate")
@click.argument("plan", type=Path)
@click.argument("out", type=Path)
@click.option(
    "--example",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=print_example,
    help="Print a plan to start from, and exit.",
)
def command(plan: Path, out: Path) -> None:
    """Make outputs by calling models.

    PLAN is a TOML file of texts, tasks and models. OUT is the table to write, such as outputs.csv.
    Run it again to go on after a stop or a change: no reply is asked for twice.
    """
    from iwsd_core.generate import generate, load_plan

    loaded = load_plan(plan)
    for warning in loaded.warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)
    with call_counter(len(loaded.calls), "outputs") as progress:
        summary = generate(loaded, out, progress)
    report = f"Wrote {out}. {summary}"
    if summary.failed:
        raise StudyError(report)
    click.echo(printable(report))
