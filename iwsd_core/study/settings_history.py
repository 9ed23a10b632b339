"""The settings that a study has had, in order."""

from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

from iwsd_core.storage import Connection
from iwsd_core.storage.tables import study_row
from iwsd_core.study.settings import Settings

_QUOTABLE = (
    *("method", "criterion", "tolerance", "confidence", "overlap", "budget", "trade_off"),
    *("each_category", "share_identical", "show_reasoning", "text_hints"),
)


class Period(NamedTuple):
    time: float | None  # from when the settings held; None: from before the study kept a history
    first_round: int  # that was drawn under them
    settings: Settings
    changed: dict[str, tuple[Any, Any]]  # from the period before: the old value and the new

    def in_words(self) -> str:
        changes = [
            f"{name} from {old!r} to {new!r}" if name in _QUOTABLE else name
            for name, (old, new) in self.changed.items()
        ]
        when = datetime.fromtimestamp(self.time or 0, UTC)
        return f"{when:%Y-%m-%d %H:%M} UTC, before round {self.first_round}: changed {', '.join(changes)}."


def read(db: Connection) -> list[Period]:
    periods: list[Period] = []
    before: dict[str, Any] = {}
    for time, first_round, saved in study_row.settings_history(db):
        now = asdict(settings := Settings.from_json(saved))
        now |= now.pop("limits")
        del now["paused"], now["reference_price"]
        changed = {name: (old, now[name]) for name, old in before.items() if old != now[name]}
        periods.append(Period(time, first_round, settings, changed))
        before = now
    return periods
