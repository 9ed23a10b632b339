"""The limits on an assignment, by name, as a researcher states them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from iwsd_core.errors import Message, Option, StudyError, counted, listing

GIVE_PRICES = Message(
    "Give each model one (", Option("price", "MODEL=AMOUNT"), "), or give the outputs a column 'cost'."
)


@dataclass(frozen=True)
class Limits:
    """Each limit holds within every category."""

    capacities: Mapping[str, int] = field(default_factory=dict)  # model: tasks it may take
    demand: Mapping[str, int] = field(default_factory=dict)  # task: models it needs, 1 unless named
    groups: Sequence[tuple[Sequence[str], int]] = ()  # (models, tasks they may take together)
    ruled_out: Sequence[tuple[str, str]] = ()  # (task, model)
    prices: Mapping[str, float] = field(
        default_factory=dict
    )  # model: price of one task; a budget needs them all
    budget: float | None = None  # the most that one category's tasks may cost together

    def check(self, tasks: Sequence[str], models: Sequence[str]) -> None:
        """Refuse unknown names and senseless numbers."""
        check_names("capacity", self.capacities, "model", models)
        check_names("demand", self.demand, "task", tasks)
        check_names("price", self.prices, "model", models)
        check_names("ruled-out pair", [task for task, _ in self.ruled_out], "task", tasks)
        check_names("ruled-out pair", [model for _, model in self.ruled_out], "model", models)
        for model, capacity in self.capacities.items():
            check_number(f"The capacity of '{model}'", capacity, whole=True)
        for task, demand in self.demand.items():
            check_number(f"The demand of '{task}'", demand, least=1, whole=True)
        for members, cap in self.groups:
            check_names("group", members, "model", models)
            check_number(f"The cap on the group {listing(members)}", cap, whole=True)
        for model, price in self.prices.items():
            check_number(f"The price of '{model}'", price)
        if self.budget is not None:
            check_number("The budget", self.budget)

    def in_words(self) -> list[str]:
        words = [
            f"{model} takes at most {counted(int(most), 'task')}" for model, most in self.capacities.items()
        ]
        words += [f"{task} needs {counted(int(count), 'model')}" for task, count in self.demand.items()]
        words += [
            f"{' and '.join(group)} share at most {counted(int(cap), 'task')}" for group, cap in self.groups
        ]
        words += [f"{model} never does {task}" for task, model in self.ruled_out]
        if self.budget is not None:
            words.append(f"all tasks together cost at most {self.budget:g}")
        return words


def check_names(setting: str, given: Iterable[str], kind: str, known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise StudyError(
                f"A {setting} names the {kind} '{name}', which is not in the outputs. "
                f"Use one of: {listing(known, 20)}."
            )


def check_number(what: str, value: object, least: float = 0, whole: bool = False) -> None:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or number < least or (whole and not number.is_integer()):
        raise StudyError(f"{what} is {value!r}. Give a {'whole ' * whole}number, {least:g} or more.")
