"""Scores as a Hugging Face dataset: a folder with one Parquet file and a card."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from iwsd_core.errors import StudyError
from iwsd_core.formats.exports.writing import write_table, write_text

DATA_FILE = "scores.parquet"
CARD_FILE = "README.md"
HOW_TO_LOAD = """\
```python
from datasets import load_dataset

scores = load_dataset("path/to/this/folder", split="train")
```"""
SHARING = (
    " **Scores are shared:** where models wrote the very same output for one item and task, it was read once, "
    "and its score is repeated for the others with `shared` set. Leave those rows out to count judgments."
)
COUNTED = {"category": "categories", "task": "tasks", "model": "models", "evaluator": "evaluators"}
MEANINGS = {
    "category": "the kind of source text",
    "item": "the id of the source text",
    "task": "what the model was asked to do",
    "model": "the model that wrote the output",
    "input": "the source text",
    "prompt": "the instruction",
    "output": "what the model wrote",
    "note": "`empty`, `refused` or `cut off`, if the reply ended badly",
    "evaluator": "who gave the score",
    "score": "the score; higher is better",
    "comment": "the evaluator's comment",
    "time": "when the score was given, in UTC",
    "round": "the round in which the output was chosen",
    "probability": "the probability with which the round's category was drawn",
    "criterion": "what the score judges; empty for overall quality",
    "simulated": "whether a simulation gave the score",
    "shared": "whether the score was given to another model's identical output",
}


@dataclass(frozen=True)
class DatasetFacts:
    """What the card says beyond the counts, which come from the rows."""

    name: str
    scale: tuple[float, float] = (1, 5)
    rubric: Mapping[float, str] = field(default_factory=dict)  # score: what it means
    criterion: str | None = None  # what the scores judge
    method: str = "iwsd-live"
    adaptive: bool = True  # False if the method gives every output the same chance
    agreement: str | None = None  # in a sentence, if any output has two evaluators
    simulated: bool = False


def write_dataset(
    folder: str | os.PathLike[str],
    columns: Mapping[str, type],
    rows: Iterable[Sequence[object]],
    facts: DatasetFacts,
) -> None:
    """Makes the folder, or brings an earlier export in it up to date. Other files in it stay."""
    folder = Path(folder)
    is_new = _prepare(folder)
    counts = _Counts(list(columns))
    try:
        write_table(folder / DATA_FILE, columns, counts.passing(rows))
        write_text(folder / CARD_FILE, _card(facts, columns, counts))
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise


def _prepare(folder: Path) -> bool:
    if folder.is_dir():
        if (folder / CARD_FILE).exists() and not (folder / DATA_FILE).exists():
            raise StudyError(
                f"{folder} has a {CARD_FILE} that the dataset's card would replace. Name a new folder."
            )
        return False
    try:
        folder.mkdir()
    except OSError as error:
        raise StudyError(f"The folder {folder} cannot be made: {error.strerror}. Name another.") from None
    return True


class _Counts:
    def __init__(self, columns: list[str]) -> None:
        self._columns = columns
        self.scores = 0  # people's own
        self.shared = 0
        self.outputs: set[tuple[object, ...]] = set()
        self.names: dict[str, set[object]] = {column: set() for column in COUNTED if column in columns}

    def passing(self, rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
        for row in rows:
            named = dict(zip(self._columns, row, strict=True))
            self.shared += bool(named.get("shared"))
            self.scores += not named.get("shared")
            self.outputs.add(tuple(named.get(key) for key in ("category", "item", "task", "model")))
            for column, names in self.names.items():
                names.add(named[column])
            yield row
        if not self.scores:  # `datasets` refuses to load a split with no rows
            raise StudyError("There are no scores yet to make a dataset of. Score some outputs first.")


def _card(facts: DatasetFacts, columns: Mapping[str, type], counts: _Counts) -> str:
    title = facts.name + " (simulated scores)" * facts.simulated
    header = {
        "pretty_name": title,
        "annotations_creators": ["machine-generated" if facts.simulated else "other"],
        "tags": ["iwsd", "llm-evaluation", "synthetic" if facts.simulated else "human-feedback"],
        "configs": [{"config_name": "default", "data_files": [{"split": "train", "path": DATA_FILE}]}],
    }
    low, high = facts.scale
    givers = (
        "**These scores are simulated. No person gave them.** Scores"
        if facts.simulated
        else "People's scores"
    )
    judged = f", for {_as_text(facts.criterion)}" if facts.criterion else ""
    amounts = {"scores": counts.scores} | ({"shared copies": counts.shared} if "shared" in columns else {})
    amounts |= {"outputs": len(counts.outputs)}
    amounts |= {COUNTED[column]: len(names) for column, names in counts.names.items()}
    parts = [
        f"---\n{yaml.safe_dump(header, sort_keys=False)}---",
        f"# {_as_text(title)}",
        f"{givers} of language models' outputs{judged}, from {low:g} to {high:g}, collected with iwsd. "
        "Each row is one evaluator's score of one output." + SHARING * ("shared" in columns),
        HOW_TO_LOAD,
        "## Counts",
        _table(list(amounts), [[f"{amount:,}" for amount in amounts.values()]]),
        "## Rubric",
        _table(
            ["score", "meaning"], [[f"{score:g}", _as_text(text)] for score, text in facts.rubric.items()]
        ),
        "## Agreement",
        _as_text(facts.agreement or "Not measured: too few outputs were scored by more than one evaluator."),
        "## How the outputs were chosen",
        _sampling(facts),
        "## Columns",
        _table(["column", "holds"], [[f"`{column}`", MEANINGS.get(column, "")] for column in columns]),
    ]
    return "\n\n".join(parts) + "\n"


def _sampling(facts: DatasetFacts) -> str:
    chosen = f"Outputs with a `probability` were chosen by the method `{facts.method}`"
    others = "Rows without one were not drawn by it, such as scores imported from a file."
    if not facts.adaptive:
        return f"{chosen}, without regard to earlier scores. {others}"
    return (
        f"{chosen}, **adaptively**: it asked for more scores where the choice between models was still open. "
        "They are no random sample, so a plain mean over them can be biased; compare models within a category "
        f"and task. {others}"
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def _as_text(text: str) -> str:
    """A user's words on one line, with nothing that Markdown would act on."""
    return re.sub(r"[\\`*_\[\]<>|#&$~]", r"\\\g<0>", " ".join(text.split()))
