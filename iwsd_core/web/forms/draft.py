"""A throwaway copy of the study that is being set up, so that trying a setting reads no file again."""

from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from iwsd_core.formats.reading import Reading
from iwsd_core.methods.live.forecast import Forecast, forecast
from iwsd_core.methods.registry import method_class
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.transfer import importing
from iwsd_core.study.transfer.import_summary import Summary

_NAME = "draft.db"


def make(folder: Path, reading: Reading, choices: Mapping[str, Any]) -> Summary:
    """The last draft stays until this one has succeeded."""
    fresh = folder / f"next-{_NAME}"
    fresh.unlink(missing_ok=True)
    found = importing.create(fresh, reading, choices)
    fresh.replace(folder / _NAME)
    return found


def forecast_under(folder: Path, choices: Mapping[str, Any]) -> Forecast | None:
    """Raises what making the study with these choices would."""
    if method_class(choices["method"]).whole_rounds:
        return None  # they have no forecast, and would leave their rounds in the draft
    with closing(Ledger(folder / _NAME)) as ledger, ledger.writing():
        importing.configure(ledger, choices)
        return forecast(ledger.state().method)
