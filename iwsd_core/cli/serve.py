from pathlib import Path

import click

from iwsd_core.cli import options


@click.command("serve")
@click.argument("path", type=options.PATH, required=False)
@options.serving_options
def command(
    path: Path | None, host: str, port: int, url: str | None, no_browser: bool, allow_plans: bool
) -> None:
    """Start the web app, and open it in your browser.

    PATH is a study or a folder of studies. The default is this folder, or ./iwsd-studies if only that has any.
    """
    from iwsd_core.web.server import serve

    serve(options.served_path(path), host, port, url, browser=not no_browser, allow_plans=allow_plans)
