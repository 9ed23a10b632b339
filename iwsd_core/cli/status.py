from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import printable

_STATES = {
    "running": "Running: more scores are needed.",
    "done": "Done: you can stop.",
    "exhausted": "No outputs are left to score.",
    "paused": "Paused.",
}


@click.command("status")
@click.argument("study", type=options.PATH)
@click.option("--json", "as_json", is_flag=True, help="Print every field of the status as JSON.")
def command(study: Path, as_json: bool) -> None:
    """Print the assignment and the bound."""
    import json
    from dataclasses import asdict

    from iwsd_core import Study

    with Study.open(study) as opened:
        status = opened.status()
    if as_json:
        click.echo(json.dumps(asdict(status), ensure_ascii=False, indent=2))
        return
    click.echo(
        f"{_STATES[status.state]} {'Simulated scores' if status.simulated else 'Scores'}: {status.scores:,}."
    )
    if status.bound is None and status.state != "done":
        click.echo("There are no scores yet, so there is no assignment to show.")
        return
    if status.bound is not None:
        click.echo(
            f"Bound: at {status.confidence * 100:g}% confidence this assignment loses at most {status.bound:.3f} "
            f"points of 1-5 per task. The target is {status.tolerance:g}."
        )
    for category, tasks in status.assignment.items():
        click.echo(f"\n{printable(category)}")
        for task, models in tasks.items():
            click.echo(printable(f"  {task:<{max(map(len, tasks))}}  {', '.join(models)}"))
