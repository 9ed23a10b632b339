"""Find which LLM should do which task, from as few human scores as possible."""

from typing import TYPE_CHECKING

from iwsd_core.errors import StudyError
from iwsd_core.lazy import lazy_names

if TYPE_CHECKING:
    from iwsd_core.study.study import Study

__all__ = ["Study", "StudyError"]
__getattr__ = lazy_names(__name__, {"Study": "study.study"})
