from pathlib import Path

import click

from iwsd_core.cli import options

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
    if status.bound is None:
        click.echo("There are no scores yet, so there is no assignment to show.")
        return
    click.echo(
        f"Bound: at {status.confidence * 100:g}% confidence this assignment loses at most {status.bound:.3f} "
        f"points of 1-5 per task. The target is {status.tolerance:g}."
    )
    for category, tasks in status.assignment.items():
        click.echo(f"\n{_printable(category)}")
        for task, models in tasks.items():
            click.echo(_printable(f"  {task:<{max(map(len, tasks))}}  {', '.join(models)}"))


def _printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(
        ascii(letter)[1:-1] if letter < " " or "\x7f" <= letter <= "\x9f" else letter for letter in text
    )
