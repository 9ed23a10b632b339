from pathlib import Path

import click

from iwsd_core.cli import options
from iwsd_core.shipped import DEMO_FOLDER


@click.command("demo")
@click.argument("folder", type=options.PATH, default=DEMO_FOLDER)
@options.serving_options
def command(folder: Path, host: str, port: int, url: str | None, no_browser: bool, allow_plans: bool) -> None:
    """Open two demo studies in your browser.

    One has real models' outputs for you to score, and a program scores the other. They are made in FOLDER,
    by default ./iwsd-studies, unless they are there already.
    """
    from iwsd_core.web.server import serve

    serve(folder, host, port, url, browser=not no_browser, demo=True, allow_plans=allow_plans)
