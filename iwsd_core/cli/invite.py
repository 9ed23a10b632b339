from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import printable


@click.command("invite")
@click.argument("study", type=options.PATH)
@click.argument("name", required=False)
@click.option("--open", "open_link", is_flag=True, help="One link for all, where people give their name.")
@click.option("--revoke", is_flag=True, help="Stop the earlier links instead of making one.")
@options.url_option
def command(study: Path, name: str | None, open_link: bool, revoke: bool, url: str) -> None:
    """Print a link for an evaluator."""
    if (name is None) != open_link:
        raise click.UsageError("Give either the evaluator's NAME or --open.")
    from iwsd_core import Study

    who = name or "anyone who gives their name"
    with Study.open(study) as opened:
        if revoke:
            opened.team.revoke(name)
            click.echo(f"The links for {who} no longer work. The scores are kept.")
        else:
            link = opened.links.invite(name, url)
            if warning := opened.links.warning_for(name):
                click.echo(f"Warning: {printable(warning)}", err=True)
            click.echo(
                f"The link for {who}, while `iwsd serve` runs at this address (else give --url):\n{link}"
            )
