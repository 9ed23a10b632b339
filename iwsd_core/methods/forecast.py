"""How many more scores a study is likely to need."""

from iwsd_core.methods.base import Method


def scores_remaining(method: Method) -> tuple[int, int] | None:
    scores, tolerance = method.model.scores, method.setup.tolerance
    if not scores or not tolerance:
        return None
    more = scores * max((method.verdict.bound / tolerance) ** 1.3 - 1, 0)
    return round(more / 2), round(more * 2)
