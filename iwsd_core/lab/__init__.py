"""Experiments that need no study: replay of methods on scored data, the paper's experiments, and its bounds.

It uses `decision`, `methods`, `formats`, and the scales, criteria and hints of `study`.
"""

from iwsd_core.lazy import lazy_names

_PUBLIC = {"Population": "population", "design_guarantees": "bounds", "replay": "replaying"}
__all__ = list(_PUBLIC)
__getattr__ = lazy_names(__name__, _PUBLIC)
