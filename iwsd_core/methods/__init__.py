"""What to score next, what to decide, and when to stop."""

from iwsd_core.lazy import lazy_names

__all__ = ["SequentialDesign"]
__getattr__ = lazy_names(__name__, {"SequentialDesign": "paper.sequential"})
