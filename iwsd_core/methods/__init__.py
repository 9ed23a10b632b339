"""What to score next, what to decide, and when to stop: arrays in, arrays out.

The `Method` interface, the registry, `uniform` and the verdict are here. It uses only `decision`.
"""

from iwsd_core.lazy import lazy_names

__all__ = ["SequentialDesign"]
__getattr__ = lazy_names(__name__, {"SequentialDesign": "paper.sequential"})
