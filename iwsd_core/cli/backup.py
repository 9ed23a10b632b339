from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import say


@click.command("backup")
@click.argument("study", type=options.PATH)
@click.argument("out", type=options.PATH, required=False)
def command(study: Path, out: Path | None) -> None:
    """Copy a study safely, even while people score.

    OUT is the copy to make. By default it goes beside the study, with the time in its name.
    """
    from iwsd_core import Study

    with Study.open(study) as opened:
        out = opened.upkeep.back_up(out)
    say(f"Wrote '{out}'.")
