"""Keeps the server from holding on to memory that it has freed."""

import ctypes
import os
import platform
import sys

_M_ARENA_MAX = -8  # from glibc's malloc.h


def share_freed_memory() -> None:
    """Call it before the worker threads start.

    glibc gives threads their own arenas, and what is freed in one is of no use to another. Every thread that
    has drawn Decision for a large study would therefore keep tens of megabytes.
    """
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
