"""What a study will cost, and where it stands, on the pages other than Decision."""

from collections.abc import Sequence

from iwsd_core.charts.headline import headline
from iwsd_core.methods.forecast import Forecast
from iwsd_core.study import snapshot
from iwsd_core.study.ledger import Ledger
from iwsd_core.study.settings import Settings
from iwsd_core.web.widgets import say
from iwsd_core.wording import cost_outlook


def cost(forecast: Forecast | None, categories: Sequence[str], settings: Settings) -> None:
    if forecast and (words := cost_outlook(forecast, list(categories), settings.tolerance, settings.step)):
        say(words, "warn" if forecast.reachable > settings.tolerance else "info")


def standing(ledger: Ledger) -> None:
    """Decision's headline in brief."""
    taken = snapshot.take(ledger)
    said = headline(taken)
    reason = said["text"] if taken.scores or taken.state != "running" else ""
    words = ["Simulated scores." * taken.simulated, said["lead"], reason, said["outlook"]]
    say(" ".join(filter(None, words)), said["tone"] if said["tone"] in ("good", "warn") else "info")
