from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import say


@click.command("retire")
@click.argument("study", type=options.PATH)
@click.argument("kind", type=click.Choice(["category", "task", "model"]))
@click.argument("name")
@click.option("--undo", is_flag=True, help="Bring it back, with its scores and limits.")
def command(study: Path, kind: str, name: str, undo: bool) -> None:
    """Take a category, task or model out of a study.

    It is no longer scored, or part of the decision. Nothing is deleted.
    """
    from iwsd_core import Study

    with Study.open(study) as opened:
        opened.retire(kind, name, retired=not undo)
    done = "is in the study again" if undo else "is retired. Its scores are kept, and --undo brings it back"
    say(f"The {kind} '{name}' {done}.")
