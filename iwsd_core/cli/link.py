from pathlib import Path

import click

from iwsd_core.addresses import checked_url, link_to
from iwsd_core.cli import options
from iwsd_core.cli.terminal import say


@click.command("link")
@click.argument("path", type=options.PATH, required=False)
@click.option("--revoke", is_flag=True, help="Also stop all earlier researchers' links from working.")
@options.url_option
def command(path: Path | None, revoke: bool, url: str) -> None:
    """Print a new link for the researcher.

    It opens every page, so keep it to yourself. PATH is the study or folder, as given to `iwsd serve`.
    """
    from iwsd_core.web.auth import researchers

    path, url = options.served_path(path), checked_url(url)
    if not path.is_dir():
        from iwsd_core import Study

        Study.open(path).close()
    link = link_to(researchers.mint(path.resolve(), revoke), url)
    say(f"The researcher's link, while `iwsd serve` runs on '{path}':\n{link}")
