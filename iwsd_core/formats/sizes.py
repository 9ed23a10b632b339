"""The limits on what is read. They keep a damaged or mistaken file from filling the memory."""

from iwsd_core.errors import StudyError

MAX_CELL = 10_000_000  # characters
MAX_LINE = 50_000_000  # characters in a line of CSV or JSONL
MAX_DEPTH = 100  # lists and objects within each other
MAX_WHOLE = 1_000_000_000  # bytes of a file that cannot stream: JSON, or XLSX once unpacked
MAX_UNPACKED = 4_000_000_000  # bytes that a gzipped file may unpack to


def cell_too_long(place: str) -> StudyError:
    return StudyError(f"{place}: a cell is over the limit of {MAX_CELL:,} characters. Shorten or remove it.")


def too_deep(place: str) -> StudyError:
    return StudyError(
        f"{place}: values are nested deeper than the limit of {MAX_DEPTH} levels. Flatten them."
    )


def too_big_to_load(name: str) -> StudyError:
    return StudyError(
        f"{name} holds more than {MAX_WHOLE / 1e9:g} GB, the limit for its format. "
        "Save it as CSV, JSONL or Parquet, which are read piece by piece."
    )
