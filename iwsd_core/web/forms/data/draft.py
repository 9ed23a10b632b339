"""A throwaway copy of the study that is being set up, so that trying a setting reads no file again."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from iwsd_core.formats.reading import Reading
from iwsd_core.methods.live.forecast import Forecast
from iwsd_core.methods.registry import method_named
from iwsd_core.study.study import Study, create_study
from iwsd_core.study.transfer.import_summary import ImportSummary

_NAME = "draft.db"


def make(folder: Path, reading: Reading, choices: Mapping[str, Any]) -> ImportSummary:
    """The last draft stays until this one has succeeded."""
    fresh = folder / f"next-{_NAME}"
    fresh.unlink(missing_ok=True)
    found = create_study(fresh, reading, choices)
    fresh.replace(folder / _NAME)
    return found


def forecast_under(folder: Path, choices: Mapping[str, Any]) -> Forecast | None:
    """Raises what making the study with these choices would."""
    if method_named(choices["method"]).lists_hypotheses:
        return None  # they have no forecast, and would leave their rounds in the draft
    with Study.open(folder / _NAME) as draft:
        draft.configure(**choices)
        return draft.view.forecast()
