from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import say, warn


@click.command("invite")
@click.argument("study", type=options.PATH)
@click.argument("name", required=False)
@click.option(
    "--open", "open_link", is_flag=True, help="Make one link for everyone, where people give their own name."
)
@click.option("--revoke", is_flag=True, help="Make no link, and stop the earlier ones from working.")
@options.url_option
def command(study: Path, name: str | None, open_link: bool, revoke: bool, url: str) -> None:
    """Print a link for an evaluator.

    An evaluator is a person who scores outputs. The link opens only the Score page, under their NAME.
    """
    if (name is None) != open_link:
        raise click.UsageError("Give either the evaluator's NAME or --open.")
    from iwsd_core import Study

    who = name or "anyone who gives their name"
    with Study.open(study) as opened:
        if revoke:
            opened.team.revoke(name)
            say(f"The links for {who} no longer work. The scores are kept.")
        else:
            link = opened.links.invite(name, url)
            if warning := opened.links.warning_for(name):
                warn([warning])
            say(f"The link for {who}, while `iwsd serve` runs at this address (else give --url):\n{link}")
