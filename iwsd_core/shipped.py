"""Files that lie beside the package in a checkout, and inside it once installed."""

from pathlib import Path

DEMO_FOLDER = Path("iwsd-studies")  # where the demo studies are made, unless told otherwise
_PACKAGE = Path(__file__).resolve().parent


def shipped(name: str) -> Path:
    return _PACKAGE / name if (_PACKAGE / name).exists() else _PACKAGE.parent / name
