"""Find which LLM should do which task, from as few human scores as possible."""

from typing import TYPE_CHECKING, Any

from iwsd_core.errors import StudyError

if TYPE_CHECKING:
    from iwsd_core.study.study import Study

__all__ = ["Study", "StudyError"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `iwsd --help` does not wait for numpy and pandas.
    if name == "Study":
        from iwsd_core.study.study import Study

        return Study
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
