from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import say
from iwsd_core.wording import incomplete_answers


@click.command("rename")
@click.argument("study", type=options.PATH)
@click.argument("kind", type=click.Choice(["category", "task", "model", "evaluator"]))
@click.argument("old")
@click.argument("new")
def command(study: Path, kind: str, old: str, new: str) -> None:
    """Rename or merge a category, task, model or evaluator.

    Every score is kept. If the new name is in use, the two are merged. A merge cannot be undone.
    """
    from iwsd_core import Study

    with Study.open(study) as opened:
        known = {str(axis): names for axis, names in opened.view.names().known.items()}
        known["evaluator"] = [person.name for person in opened.review.people()]
        before = opened.view.incomplete()
        opened.rename(kind, old, new)
        incomplete = opened.view.incomplete()
    merged = new in known[kind] and new != old
    say(f"Merged '{old}' into '{new}'." if merged else f"The {kind} '{old}' is now '{new}'.")
    if incomplete > before:
        say(incomplete_answers(incomplete))
