"""Carries out a plan and writes the outputs table."""

import importlib
import os
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from iwsd_core.errors import StudyError
from iwsd_core.formats.exports.writing import write_table
from iwsd_core.generate.calls import Call, Failure, Model, Outcome
from iwsd_core.generate.endpoint import Endpoint
from iwsd_core.generate.journal import Journal
from iwsd_core.generate.local import ask_local
from iwsd_core.generate.plan import Plan

COLUMNS = dict.fromkeys(("category", "item", "task", "model", "input", "prompt", "output", "note"), str)
EXTRAS = {"openai": ("openai",), "local": ("torch", "transformers")}
PROBLEMS_SHOWN = 10

Answers = Generator[tuple[Call, Outcome], None, None]


@dataclass(frozen=True)
class Summary:
    made: int  # in this run
    reused: int  # from earlier runs
    failed: int  # left out of the table; the next run tries them again
    notes: dict[str, int]  # "empty", "refused" or "cut off": how many outputs are marked so
    problems: list[str]  # why calls failed, one line a cause

    def __str__(self) -> str:
        lines = [f"Outputs: {self.made + self.reused:,} ({self.made:,} new, {self.reused:,} from before)."]
        if self.notes:
            lines.append(f"Marked: {', '.join(f'{count:,} {note}' for note, count in self.notes.items())}.")
        if self.failed:
            lines.append(f"Failed and left out: {self.failed:,}. Run it again to try only those.")
        return "\n".join([*lines, *(f"  {problem}" for problem in self.problems)])


def generate(
    plan: Plan, out: str | os.PathLike[str], progress: Callable[[int, int], object] | None = None
) -> Summary:
    """Write the plan's outputs to `out`, calling only for those that no earlier run to `out` has saved.

    `progress(done, total)` runs in the caller's thread. If it raises, the calls under way are still saved.
    """
    out = Path(out)
    check_format(out)
    with closing(Journal(out)) as journal:
        wanted = [call for call in plan.calls if journal.find(call) is None]
        failures = ask_all(plan, wanted, journal, progress or (lambda done, total: None))
    rows = [
        (call.text.category, call.text.item, call.task, call.model.name, call.text.input, call.prompt, *reply)
        for call in plan.calls
        if (reply := journal.find(call))
    ]
    if not rows:
        raise StudyError("\n  ".join(["Every call failed, so nothing was written.", *problems(failures)]))
    write_table(out, COLUMNS, rows)
    return Summary(
        made=len(wanted) - len(failures),
        reused=len(plan.calls) - len(wanted),
        failed=len(failures),
        notes=dict(Counter(row[-1] for row in rows if row[-1])),
        problems=problems(failures),
    )


def check_format(out: Path) -> None:
    """A name that cannot be written must be refused before anything is paid for."""
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, out.name), COLUMNS, [])


def ask_all(
    plan: Plan, calls: Sequence[Call], journal: Journal, progress: Callable[[int, int], object]
) -> list[tuple[Call, Failure]]:
    by_model = defaultdict(list)
    for call in calls:
        by_model[call.model].append(call)
    failures, total = [], len(plan.calls)
    with ExitStack() as stack:
        answers = []
        for model, its_calls in by_model.items():  # all keys and extras are checked before the first call
            check_extra(model)
            if model.local:
                its_answers = in_batches(model, its_calls, plan.batch_size, journal)
            else:
                endpoint = stack.enter_context(closing(Endpoint(model, plan.retries, plan.timeout)))
                its_answers = in_threads(endpoint, its_calls, plan.concurrency, journal)
            answers.append(stack.enter_context(closing(its_answers)))
        progress(total - len(calls), total)
        for done, (call, outcome) in enumerate(chain(*answers), total - len(calls) + 1):
            if isinstance(outcome, Failure):
                failures.append((call, outcome))
            progress(done, total)
    return failures


def check_extra(model: Model) -> None:
    extra = "local" if model.local else "openai"
    for package in EXTRAS[extra]:
        try:
            importlib.import_module(package)
        except ImportError:
            raise StudyError(
                f"The model '{model.name}' needs the package {package}, which comes with iwsd's '{extra}' "
                f'extra. In a clone of iwsd, run: pip install ".[{extra}]"'
                f' (or, for a git URL: pip install "iwsd[{extra}] @ git+URL")'
            ) from None


def in_batches(model: Model, calls: Sequence[Call], batch_size: int, journal: Journal) -> Answers:
    for call, outcome in ask_local(model, calls, batch_size):
        yield journal.keep(call, outcome)


def in_threads(endpoint: Endpoint, calls: Sequence[Call], concurrency: int, journal: Journal) -> Answers:
    pool = ThreadPoolExecutor(concurrency)
    try:
        futures = [pool.submit(lambda call: journal.keep(call, endpoint.ask(call)), call) for call in calls]
        yield from (future.result() for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def problems(failures: Sequence[tuple[Call, Failure]]) -> list[str]:
    causes = defaultdict(list)
    for call, failure in failures:
        causes[call.model.name, failure.reason].append(call)
    lines = [
        f"{model} (task '{first.task}', item '{first.text.item}'{f' and {len(rest):,} more' * bool(rest)}): {why}"
        for (model, why), (first, *rest) in causes.items()
    ]
    hidden = len(lines) - PROBLEMS_SHOWN
    return lines if hidden <= 0 else [*lines[:PROBLEMS_SHOWN], f"and {hidden:,} more causes."]
