"""Checks on the arrays that a user of the library hands in."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from iwsd_core.arrays import Floats
from iwsd_core.errors import StudyError


def numbers(what: str, given: ArrayLike, axes: Sequence[str], last: int | None = None) -> Floats:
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
