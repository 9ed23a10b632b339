"""What the figures of a cell with no scores rest on. Wherever they show, they must say so."""

from typing import NamedTuple

import numpy as np

from iwsd_core.arrays import Bools, Ints


class Borrowing(NamedTuple):
    label: str  # where there is room for a word
    words: str


BORROWED = Borrowing("borrowed", "no scores here, so borrowed from other categories")
GUESSED = Borrowing("a guess", "no scores at all, so only a guess")
_KEY = {
    BORROWED: "“Borrowed” means that the model has no scores on that task in that category: its figures come "
    "from other categories.",
    GUESSED: "“A guess” means that the model has no scores on that task at all.",
}


def basis(counts: Ints, k: int, t: int, m: int) -> Borrowing | None:
    """None for a cell with scores of its own."""
    if counts[k, t, m]:
        return None
    return BORROWED if counts[:, t, m].any() else GUESSED


def bases(counts: Ints, cells: Bools, category: int | None = None) -> list[Borrowing | None]:
    """Of the marked cells: all of them, or one category's `[task, model]`."""
    within = [] if category is None else [category]
    return [basis(counts, *within, *cell) for cell in np.argwhere(cells).tolist()]


def key_to(shown: list[Borrowing | None]) -> str:
    """Explains the labels that a chart uses."""
    return " ".join(meaning for kind, meaning in _KEY.items() if kind in shown)


def caveat(parts: list[Borrowing | None]) -> str:
    """For a figure made of several cells: a clause to follow it, or nothing if they all have scores."""
    kinds = {BORROWED: "borrowed from other categories", GUESSED: "a guess"}
    return " and ".join(f"partly {words}" for kind, words in kinds.items() if kind in parts)
