"""`iwsd generate`."""

from pathlib import Path

import click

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
    from tqdm import tqdm

    from iwsd_core.generate import generate, load_plan

    loaded = load_plan(plan)
    with tqdm(total=len(loaded.calls), unit=" outputs", delay=1, disable=None, leave=False) as bar:
        summary = generate(loaded, out, lambda done, _: bar.update(done - bar.n))
    report = f"Wrote {out}. {summary}"
    if summary.failed:
        raise StudyError(report)
    click.echo(report)
