"""Checks on the arrays that a user of the library hands in."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from iwsd_core.arrays import Floats
from iwsd_core.decision.limits import check_names, check_number
from iwsd_core.errors import StudyError


def numbers(what: str, given: ArrayLike | None, axes: Sequence[str], last: int | None = None) -> Floats:
    """A copy of `given` as finite floats with these axes, the last one `last` long."""
    wanted = f"Give an array of finite numbers, indexed by [{', '.join(axes)}]"
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise StudyError(f"{what}: not a regular array of numbers. {wanted}.") from None
    if array.ndim != len(axes) or not array.size or last not in (None, array.shape[-1]):
        length = "" if last is None else f", with {last} along the last axis"
        raise StudyError(f"{what}: the shape is {array.shape}. {wanted}{length}.")
    if not np.isfinite(array).all():
        raise StudyError(f"{what}: a value is missing or infinite. {wanted}.")
    return array


def cost_vectors(given: ArrayLike, size: int) -> Floats:
    """`given` as floats, with one cost for each of a problem's `size` coordinates along the last axis."""
    costs = np.asarray(given, dtype=float)
    if costs.shape[-1:] != (size,):
        raise StudyError(
            f"The costs have the shape {costs.shape}, but the problem has {size} coordinates. "
            f"Give {size} numbers along the last axis."
        )
    return costs


def shares(weights: ArrayLike, count: int) -> Floats:
    """`count` weights, scaled to sum to 1."""
    given = numbers("The weights", weights, ("design",), count)
    if (given < 0).any() or not given.any():
        raise StudyError("No weight may be negative, and at least one must be above 0.")
    return given / given.sum()


def category_weights(categories: Sequence[str], weights: Mapping[str, float] | None) -> Floats:
    """The categories' shares, from weights by name; 1 unless named."""
    weights = weights or {}
    check_names("weight", weights, "category", categories)
    for category, weight in weights.items():
        check_number(f"The weight of '{category}'", weight)
    return shares([weights.get(category, 1) for category in categories], len(categories))
