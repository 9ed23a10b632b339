from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import printable, row_counter
from iwsd_core.formats.row import ReadOptions


@click.command("add")
@click.argument("study", type=options.PATH)
@options.files_argument
@options.read_options
@options.dry_run_option
def command(study: Path, files: list[Path], read: ReadOptions, dry_run: bool) -> None:
    """Add outputs to a study, even while people score."""
    from iwsd_core import Study
    from iwsd_core.formats.reading import Reading

    with Study.open(study) as opened, row_counter("Reading") as progress:
        summary = opened.add(Reading(files, read, progress), dry_run=dry_run)
    click.echo(printable(f"{summary}\n{options.DRY_RUN}" if dry_run else summary))
