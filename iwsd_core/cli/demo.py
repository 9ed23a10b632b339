from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.shipped import DEMO_FOLDER


@click.command("demo")
@click.argument("folder", type=options.PATH, default=DEMO_FOLDER)
@options.serving_options
def command(folder: Path, host: str, port: int, url: str | None, no_browser: bool, allow_plans: bool) -> None:
    """Make the demo studies if they are missing, and serve them.

    They go in FOLDER, by default ./iwsd-studies.
    """
    from iwsd_core.web.server import serve

    serve(folder, host, port, url, browser=not no_browser, demo=True, allow_plans=allow_plans)
