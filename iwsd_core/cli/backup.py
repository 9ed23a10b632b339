from pathlib import Path

import click

from iwsd_core.cli import options


@click.command("backup")
@click.argument("study", type=options.PATH)
@click.argument("out", type=options.PATH, required=False)
def command(study: Path, out: Path | None) -> None:
    """Copy a study safely, even while people score.

    By default the copy lies beside it, named after the time.
    """
    from iwsd_core import Study

    with Study.open(study) as opened:
        out = opened.upkeep.back_up(out)
    click.echo(f"Wrote '{out}'.")
