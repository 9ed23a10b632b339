"""AlpacaEval's model_outputs.json, and the pairs of outputs in its annotations.json."""

from collections.abc import Iterator, Sequence

from iwsd_core.formats.row import Row
from iwsd_core.formats.tools.glance import Glance
from iwsd_core.formats.tools.tool_file import ToolFile, ToolOutput
from iwsd_core.formats.values import as_text

NAME = "AlpacaEval"
# With any of these, someone has made a table of their own from it.
TABLE_KEYS = {"model", "task", "item", "category", "score", "rating", "evaluator", "human_score"}


def recognises(glance: Glance) -> bool:
    outputs = glance.has("instruction", "output", "generator") and not glance.keys & TABLE_KEYS
    return outputs or glance.has("instruction", "output_1", "generator_1", "output_2", "generator_2")


def read(files: Sequence[ToolFile]) -> Iterator[Row]:
    for file in files:
        yield from file.rows(_answers(file))


def _answers(file: ToolFile) -> Iterator[ToolOutput]:
    for place, record in file.records():
        with file.expecting(place):
            source = "\n\n".join(filter(None, [as_text(record["instruction"]), as_text(record.get("input"))]))
            for side in ("_1", "_2") if "output_1" in record else ("",):
                if record["output" + side] is None:
                    file.report.failed_calls += 1
                    continue
                model, output = as_text(record.get("generator" + side)), as_text(record["output" + side])
                yield ToolOutput(
                    place, model, source, output, category=as_text(record.get("dataset")), fields=record
                )
