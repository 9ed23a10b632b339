"""Options that several commands share."""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from iwsd_core.addresses import DEFAULT_HOST, DEFAULT_PORT, DEFAULT_URL
from iwsd_core.decision.limits import Limits
from iwsd_core.formats.row import ReadOptions
from iwsd_core.methods.registry import METHODS
from iwsd_core.shipped import DEMO_FOLDER

Command = Callable[..., Any]
PATH = click.Path(path_type=Path)
DRY_RUN = "This was a dry run: nothing was saved."


class _Named(click.ParamType):
    """NAME=VALUE. Names may hold "=" themselves, unless the value is free text."""

    def __init__(self, shape: str, kind: type) -> None:
        self.name, self._kind = shape, kind

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, Any]:
        name, equals, rest = value.partition("=") if self._kind is str else value.rpartition("=")
        try:
            if name and equals:
                return name, self._kind(rest)
        except ValueError:
            pass
        number = {int: ", with a whole number", float: ", with a number"}.get(self._kind, "")
        self.fail(f"'{value}' should look like {self.name}{number}.", param, ctx)


def _named(flag: str, target: str, shape: str, kind: type, help: str) -> Callable[[Command], Command]:
    return click.option(flag, target, type=_Named(shape, kind), multiple=True, help=help)


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


price_option = _named("--price", "prices", "MODEL=AMOUNT", float, "What one task costs with this model.")


def limit_options(command: Command) -> Command:
    """Passes `limits: Limits`."""

    @stacked(
        _named("--capacity", "capacities", "MODEL=N", int, "Tasks a model may take in a category."),
        _named("--demand", "demand", "TASK=N", int, "Models a task needs; 1 unless given."),
        _named("--group", "groups", "MODEL,MODEL=N", int, "Tasks these models may take together."),
        _named("--rule-out", "ruled_out", "TASK=MODEL", str, "Never give this task to this model."),
        price_option,
        click.option("--budget", type=float, help="The most that one category's tasks may cost."),
    )
    @wraps(command)
    def wrapped(
        *, capacities: Any, demand: Any, groups: Any, ruled_out: Any, prices: Any, budget: Any, **rest: Any
    ) -> Any:
        grouped = [(members.split(","), cap) for members, cap in groups]
        limits = Limits(dict(capacities), dict(demand), grouped, list(ruled_out), dict(prices), budget)
        return command(limits=limits, **rest)

    return wrapped


def read_options(command: Command) -> Command:
    """Passes `read: ReadOptions`."""

    @stacked(
        _named("--column", "columns", "OURS=THEIRS", str, "Match a column, such as output=reply."),
        click.option("--criterion", metavar="NAME", help="Keep the scores of this criterion only."),
        click.option("--no-scores", is_flag=True, help="Leave out the scores that the files carry."),
        click.option(
            "--wide", metavar="COLUMN", multiple=True, help="A column that holds one model's outputs."
        ),
        click.option("--model", metavar="NAME", help="The model of files that name none."),
        click.option(
            "--evaluator", metavar="NAME", help="Whose scores these are; {file} is each file's name."
        ),
        click.option(
            "--judge", "judges", metavar="COLUMN", multiple=True, help="A column of automatic scores."
        ),
        click.option("--repeats", is_flag=True, help="Several samples of one prompt are meant."),
        click.option("--encoding", metavar="NAME", help="The files' encoding, such as cp1252."),
        click.option("--delimiter", metavar="CHARACTER", help="What separates the columns."),
        click.option("--sheet", metavar="NAME", help="The sheet of a workbook to read."),
    )
    @wraps(command)
    def wrapped(*, columns: Any, no_scores: bool, **rest: Any) -> Any:
        plain = {option.name: rest.pop(option.name) for option in fields(ReadOptions) if option.name in rest}
        theirs = {ours: [name for role, name in columns if role == ours] for ours, _ in columns}
        matched = {ours: names if len(names) > 1 else names[0] for ours, names in theirs.items()}
        return command(read=ReadOptions(columns=matched, scores=not no_scores, **plain), **rest)

    return wrapped


def rubric_options(command: Command) -> Command:
    """Passes the settings that the rubric's file gives, and `show`."""

    @stacked(
        click.option(
            "--rubric",
            type=PATH,
            metavar="FILE",
            help="Criteria and guidelines: a TOML file, or overall, pass-fail, rag or code.",
        ),
        click.option("--show", metavar="COLUMN", multiple=True, help="An extra column that evaluators see."),
    )
    @wraps(command)
    def wrapped(*, rubric: Path | None, show: tuple[str, ...], **rest: Any) -> Any:
        from iwsd_core.study.rubric_file import read_rubric

        return command(**rest, **(read_rubric(rubric) if rubric else {}), show=show or None)

    return wrapped


def _scale(_context: click.Context, _option: click.Parameter, text: str) -> tuple[float, float]:
    ends = re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*(?:-|–|\.\.|:|,)\s*(-?\d+(?:\.\d+)?)\s*", text)
    if not ends or float(ends[1]) >= float(ends[2]):
        raise click.BadParameter(f"'{text}' should give the lowest and highest score, such as 0-100.")
    return float(ends[1]), float(ends[2])


scale_option = click.option(
    "--scale",
    metavar="LOW-HIGH",
    default="1-5",
    show_default=True,
    callback=_scale,
    help="The range of scores.",
)
weight_option = click.option(
    "--weight",
    "weights",
    type=_Named("CATEGORY=N", float),
    multiple=True,
    callback=lambda _context, _option, pairs: dict(pairs),
    help="How much a category matters; 1 unless given.",
)
method_options = stacked(
    click.option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}. The first is the default."),
    click.option(
        "--tolerance", type=float, help="Stop at this bound, in points of 1-5 (0.1). 0 never stops."
    ),
    click.option(
        "--trade-off",
        type=float,
        metavar="POINTS",
        help="Let price count: the points of 1-5 that the dearest price is worth (0).",
    ),
    click.option("--confidence", type=float, help="How sure the bound must be (0.95)."),
    click.option(
        "--each-category/--no-each-category",
        default=None,
        help="Hold every category to the tolerance, not only their average (off).",
    ),
    click.option(
        "--share-identical/--no-share-identical",
        default=None,
        help="Let one score serve the models that wrote the very same output (off).",
    ),
    click.option(
        "--text-hints/--no-text-hints",
        default=None,
        help="Let iwsd-live take hints from the outputs' lengths and likeness (on).",
    ),
    click.option("--overlap", type=float, help="Share of rounds that a second person scores too (0.1)."),
    click.option("--hypotheses", type=PATH, help="For the paper's methods: a table of hypotheses."),
    click.option("--r0", type=float, help="For the paper's methods: the initial slack."),
    click.option("--pilot", type=int, help="For the paper's methods: items a category in the pilot (3)."),
)
files_argument = click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
dry_run_option = click.option("--dry-run", is_flag=True, help="Check the files and report, but save nothing.")
url_option = click.option("--url", default=DEFAULT_URL, show_default=True, help="The server's address.")
serving_options = stacked(
    click.option("--host", default=DEFAULT_HOST, show_default=True, help="0.0.0.0 serves the network."),
    click.option("--port", type=click.IntRange(1, 65535), default=DEFAULT_PORT, show_default=True),
    click.option("--url", help="The address that people use, when behind a proxy. It may have a sub-path."),
    click.option("--no-browser", is_flag=True, help="Only print the researcher's link."),
    click.option(
        "--allow-plans", is_flag=True, help="Let the Data page run plans, even with --host or --url."
    ),
)


def example_option(example: Callable[[], str]) -> Callable[[Command], Command]:
    def show(context: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted:
            click.echo(example(), nl=False)
            context.exit()

    help = "Print a plan to start from, and exit."
    return click.option(
        "--example", is_flag=True, is_eager=True, expose_value=False, callback=show, help=help
    )


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Only the options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def served_path(path: Path | None) -> Path:
    """By default this folder, or the demo's folder if only that holds studies."""
    return path or (DEMO_FOLDER if DEMO_FOLDER.is_dir() and not any(Path().glob("*.db")) else Path())
