"""Linear decision problems: their limits and solvers, the SPO loss, and the geometry of decisions.

Arrays in, arrays out. It uses no other package of iwsd.
"""

from iwsd_core.lazy import lazy_names

_PUBLIC = {
    "Classification": "polytopes",
    "Limits": "limits",
    "Polytope": "polytopes",
    "Vertices": "polytopes",
    "distance_to_degeneracy": "geometry",
    "spo_loss": "losses",
    "widen_margins": "geometry",
}
__all__ = list(_PUBLIC)
__getattr__ = lazy_names(__name__, _PUBLIC)
