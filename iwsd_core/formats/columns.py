"""Matches a table's column names to ours."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field

from iwsd_core.errors import Message, Option, listing
from iwsd_core.formats.row import ReadOptions

# Ours: the names that usually mean it, then those that do only if there is no better one.
USUAL_NAMES = {
    "category": ("domain topic text_type category_name", "genre subject subset dataset language lang"),
    "item": (
        "item_id question_id input_id text_id source_id doc_id document_id example_id",
        "sample_id prompt_id instance_id article_id",
    ),
    "task": ("task_name task_type", ""),
    "model": ("model_name llm generator", "model_id system_name system engine"),
    "input": (
        "question query source_text input_text user_input",
        "document article passage source src text context messages conversation conversations",
    ),
    "prompt": ("instruction instructions task_prompt", "system_prompt"),
    "output": (
        "response completion generation prediction generated_text output_text reply model_output "
        "model_response model_answer llm_output llm_response actual_output",
        "answer summary translation hypothesis",
    ),
    "score": ("rating human_score human_rating", "stars"),
    "evaluator": (
        "annotator rater reviewer labeler labeller",
        "annotator_id rater_id evaluator_id worker worker_id",
    ),
    "criterion": ("criteria dimension aspect", ""),
    "comment": ("comments feedback remark remarks", ""),
    "time": ("timestamp scored_at rated_at", ""),
    "note": ("", ""),
    "round": ("", ""),
    "probability": ("", ""),
    "simulated": ("", ""),
    "status": ("", ""),
    "shared": ("", ""),
}
CHATS = ("messages", "conversation", "conversations")
ABOUT_A_SCORE = ("evaluator", "criterion", "comment", "time", "round", "probability", "status", "shared")

MODEL_OPTION = Message(Option("model", "NAME"), " (", Option("model", "{file}"), " takes each file's name)")
_TRY_WIDE = Message(" If each model has a column of its own, name each with ", Option("wide", "COLUMN"), ".")


def fold(name: str) -> str:
    """A name less its case, spaces and punctuation: "Model Name" and "model_name" are one."""
    return "".join(filter(str.isalnum, name.casefold())) or name.strip()


def known_names(options: ReadOptions) -> set[str]:
    """The folded names by which a header is told from a title."""
    usual = [name for ours, names in USUAL_NAMES.items() for name in " ".join([ours, *names]).split()]
    return {fold(name) for name in [*usual, *options.columns.values(), *options.wide, "id"] if name}


@dataclass
class Match:
    """Columns by their position. An import stops at the first problem; a preview shows it."""

    ours: dict[str, int] = field(default_factory=dict)
    wide: dict[int, int | None] = field(default_factory=dict)  # a model's outputs: their scores
    spare: list[int] = field(default_factory=list)  # unmatched
    criterion: str | None = None  # set if the scores' column is named after the criterion
    chat: bool = False  # one column holds the whole chat, whose last turn is the output
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def match_columns(name: str, columns: Sequence[str], options: ReadOptions) -> Match:
    return _Matcher(name, columns, options).run()


class _Matcher:
    def __init__(self, name: str, columns: Sequence[str], options: ReadOptions) -> None:
        self.name, self.columns, self.options = name, columns, options
        self.folded = [fold(column) for column in columns]
        self.match = Match(spare=[index for index, column in enumerate(columns) if column])
        self.settled: set[str] = set() if options.scores else {"score"}

    def run(self) -> Match:
        match, options = self.match, self.options
        self._take_given()
        if options.wide:
            self._take_wide()
        if options.criterion and "score" not in self.settled and self._spare([options.criterion]):
            self._take("score", [options.criterion])
            match.criterion = options.criterion
        self._take_usual([ours for ours in USUAL_NAMES if ours not in ABOUT_A_SCORE])
        if "score" in match.ours or any(score is not None for score in match.wide.values()):
            self._take_usual(ABOUT_A_SCORE)
        else:
            match.ours = {ours: index for ours, index in match.ours.items() if ours not in ABOUT_A_SCORE}
        if not {"round", "probability"} <= match.ours.keys():  # on their own, these are not an export's
            match.ours.pop("round", None)
            match.ours.pop("probability", None)
        if "shared" not in map(fold, options.columns) and not {"round", "simulated"} & match.ours.keys():
            match.ours.pop("shared", None)  # nor is this, and taking it would drop scores
        # A bare "id" may count rows, not texts, so the source text is the better guide where there is one.
        if options.wide or not {"input", "prompt"} & match.ours.keys():
            self._take("item", ["id"])
        if (
            "output" not in self.settled
            and "input" in match.ours
            and self.folded[match.ours["input"]] in CHATS
        ):
            match.ours["output"], match.chat = match.ours["input"], True
        if not options.wide:
            self._require_output_and_model()
        match.ours = {ours: match.ours[ours] for ours in USUAL_NAMES if ours in match.ours}
        return match

    def _take_given(self) -> None:
        for given, theirs in self.options.columns.items():
            ours, option = fold(given), Option("column", f"{given}={theirs}")
            if ours not in USUAL_NAMES:
                self.match.problems.append(
                    Message(
                        option,
                        " names no column of ours. Write ",
                        Option("column", "OURS=THEIRS"),
                        f", where OURS is one of {listing(USUAL_NAMES, 20)}.",
                    )
                )
            elif theirs and ours not in self.settled:
                index = self._find(theirs, option)
                if index is not None:
                    self.match.ours[ours] = index
            self.settled.add(ours)

    def _take_wide(self) -> None:
        found = [self._find(theirs, Option("wide", theirs)) for theirs in self.options.wide]
        for index in found:
            if index is not None:
                model = self.columns[index]
                scores = self._spare(
                    [f"{model} score", f"score {model}", f"{model} rating", f"rating {model}"]
                )
                self.match.wide[index] = scores[0] if scores and self.options.scores else None
                self.match.spare = [other for other in self.match.spare if other not in scores]
        if "score" not in self.settled and self._spare(["score", "rating"]):
            self.match.warnings.append(
                f"{self.name}: its scores were left out, as they do not say whose output they are for. "
                "In wide form, give each model a column 'MODEL score'."
            )
        for ours in ("model", "output", "score"):
            self.settled.add(ours)
            self.match.ours.pop(ours, None)

    def _take_usual(self, wanted: Sequence[str]) -> None:
        for ours in wanted:
            self._take(ours, [ours])
        for rank in (0, 1):
            for ours in wanted:
                if not (ours == "model" and self.options.model):
                    self._take(ours, USUAL_NAMES[ours][rank].split())

    def _take(self, ours: str, names: Sequence[str]) -> None:
        found = [] if ours in self.settled else self._spare(names)
        if not found:
            return
        if len(found) > 1:
            theirs = [self.columns[index] for index in found]
            remedy = Message("Choose one with ", Option("column", f"{ours}={shlex.quote(theirs[0])}"))
            self.match.problems.append(
                Message(
                    f"{self.name}: the columns {listing(theirs)} could each be the {ours}. ",
                    remedy if len(set(theirs)) > 1 else "Rename or remove all but one",
                    ".",
                )
            )
        self.settled.add(ours)
        self.match.ours[ours] = found[0]
        self.match.spare.remove(found[0])

    def _spare(self, names: Sequence[str]) -> list[int]:
        wanted = set(map(fold, names))
        return [index for index in self.match.spare if self.folded[index] in wanted]

    def _find(self, theirs: str, option: Option) -> int | None:
        """The column that the user named: exactly, or else in another case or spacing."""
        found = [index for index, column in enumerate(self.columns) if column == theirs.strip()]
        found = found or [index for index, column in enumerate(self.folded) if column == fold(theirs)]
        if len(found) != 1:
            count = "more than one column" if found else "no column"
            self.match.problems.append(
                Message(f"{self.name} has {count} '{theirs}' for ", option, ". ", self._its_columns())
            )
            return None
        self.match.spare = [index for index in self.match.spare if index != found[0]]
        return found[0]

    def _require_output_and_model(self) -> None:
        has_model = "model" in self.match.ours or self.options.model
        wide = "" if has_model else _TRY_WIDE
        if "output" not in self.match.ours:
            missing = "'output'" if has_model else "'model' and no column 'output'"
            self.match.problems.append(
                Message(
                    f"{self.name} has no column {missing}. ",
                    self._its_columns(),
                    " Say which holds the outputs with ",
                    Option("column", "output=THEIRS"),
                    ".",
                    wide,
                )
            )
        elif not has_model:
            self.match.problems.append(
                Message(
                    f"{self.name} has no column 'model'. ",
                    self._its_columns(),
                    " Say which names the model with ",
                    Option("column", "model=THEIRS"),
                    ", or name it with ",
                    MODEL_OPTION,
                    ".",
                    wide,
                )
            )

    def _its_columns(self) -> str:
        if len(self.columns) == 1:
            return Message(
                f"Its only column is '{self.columns[0][:60]}'; if that is several, give ",
                Option("delimiter"),
                ".",
            )
        return f"Its columns are {listing([column[:60] for column in self.columns if column], 20)}."
