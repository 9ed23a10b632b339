"""The two demo studies."""

from pathlib import Path

from iwsd_core.demo import simulation
from iwsd_core.errors import StudyError
from iwsd_core.formats.reading import Reading
from iwsd_core.shipped import shipped
from iwsd_core.study.study import create_study

REAL_FILE, SIMULATED_FILE = "demo.db", "simulated.db"
_CAPACITIES = {"bart-large-cnn": 1, "flan-t5-base": 2, "t5-small": 2, "gpt2": 2}


def make_demo(folder: Path) -> Path:
    """Make whichever is missing. Returns the one with real outputs."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StudyError(f"Cannot make the folder '{folder}': {error.strerror}. Name another.") from error
    real, simulated = folder / REAL_FILE, folder / SIMULATED_FILE
    if not real.exists():
        settings = {"capacities": _CAPACITIES, "share_identical": True}
        create_study(real, Reading(shipped("data/outputs.csv")), settings)
    if not simulated.exists():
        simulation.create(simulated)
    return real
