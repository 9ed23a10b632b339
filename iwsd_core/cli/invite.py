from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.cli.terminal import say
from iwsd_core.errors import counted


@click.command("invite")
@click.argument("study", type=options.PATH)
@click.argument("name", required=False)
@click.option(
    "--open", "open_link", is_flag=True, help="Make one link for everyone, where people give their own name."
)
@click.option("--revoke", is_flag=True, help="Make no link, and stop the earlier ones from working.")
@click.option(
    "--keep-visitors", is_flag=True, help="With --open --revoke, do not sign out those who have joined."
)
@options.url_option
def command(
    study: Path, name: str | None, open_link: bool, revoke: bool, keep_visitors: bool, url: str
) -> None:
    """Print a link for an evaluator.

    An evaluator is a person who scores outputs. The link opens only the Score page, under their NAME.
    """
    if (name is None) != open_link:
        raise click.UsageError("Give either the evaluator's NAME or --open.")
    if keep_visitors and not (open_link and revoke):
        raise click.UsageError("--keep-visitors goes with --open --revoke.")
    from iwsd_core import Study

    who = name or "anyone who gives their name"
    with Study.open(study) as opened:
        if revoke and open_link:
            joined = counted(len(opened.links.visitors()), "evaluator")
            opened.team.revoke(None, keep_visitors=keep_visitors)
            fate = "Still signed in" if keep_visitors else "Signed out with it"
            say(f"The open link no longer works. {fate}: {joined}. The scores are kept.")
        elif revoke:
            opened.team.revoke(name)
            say(f"The links for {who} no longer work. The scores are kept.")
        else:
            link = opened.team.invite(name, url)
            say(f"The link for {who}, while `iwsd serve` runs at this address (else give --url):\n{link}")
