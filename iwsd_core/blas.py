"""One BLAS thread for the length of a call. Our matrices are small, so more threads only wait for each other."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be loaded to be found)
from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_calls = 0  # under way, in all threads
_owed: dict[LibController, int] = {}  # the settings that the last of them puts back


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Calls may nest, and overlap in several threads. Afterwards the caller's settings are as they were."""
    global _calls
    own: dict[LibController, int] = {}
    with _lock:
        for library in _libraries():
            if (threads := library.num_threads or 1) > 1:
                (_owed if _is_process_wide(library) else own)[library] = threads
                _set(library, 1)
        _calls += 1
    try:
        yield
    finally:
        with _lock:
            _calls -= 1
            if not _calls:
                own |= _owed
                _owed.clear()
            for library, threads in own.items():
                if library.num_threads == 1:  # else the caller has chosen anew meanwhile
                    _set(library, threads)


@cache
def _libraries() -> list[LibController]:
    return ThreadpoolController().select(user_api="blas").lib_controllers  # the search takes milliseconds


def _is_process_wide(library: LibController) -> bool:
    """The others may keep a setting for each thread, which only that thread can put back."""
    return library.internal_api == "openblas" and library.threading_layer != "openmp"


def _set(library: LibController, threads: int) -> None:
    # Recent threadpoolctl gives OpenBLAS to the first thread that sets it, and ignores the others. That would
    # lock the caller's threads out, and here the thread that restores is not always the one that limited.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(threads)
