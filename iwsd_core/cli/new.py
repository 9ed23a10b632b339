from pathlib import Path
from typing import Any

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import printable, row_counter
from iwsd_core.formats.row import ReadOptions


@click.command("new")
@click.argument("study", type=options.PATH)
@options.files_argument
@options.limit_options
@options.weight_option
@options.scale_option
@options.rubric_options
@options.method_options
@click.option("--seed", type=int, help="The same seed and the same scores give the same study.")
@options.read_options
@options.dry_run_option
def command(study: Path, files: list[Path], read: ReadOptions, dry_run: bool, **choices: Any) -> None:
    """Make a study from files of model outputs."""
    import shlex

    from iwsd_core.formats.reading import Reading
    from iwsd_core.study.study import create_study

    with row_counter("Reading") as progress:
        summary = create_study(study, Reading(files, read, progress), options.given(choices), dry_run)
    click.echo(printable(summary))
    click.echo(options.DRY_RUN if dry_run else f"Made '{study}'. Next: iwsd serve {shlex.quote(str(study))}")
