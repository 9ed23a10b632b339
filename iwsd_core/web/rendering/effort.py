"""A limit on the work spent on one text. Parsers are slow on some texts, and scores wait for the same processor."""

import gc
import threading
import time

SECONDS = 0.25  # of processor time; 3,000 words of dense Markdown take about an eighth of it


class TooMuchWork(Exception):
    pass


class _Clock(threading.local):
    """A thread's processor time, less its garbage collections. In a large study, one can exceed the limit."""

    _collecting = 0.0

    def now(self) -> float:
        return time.thread_time() - self._collecting

    def note_collection(self, phase: str, _: dict[str, int]) -> None:
        self._collecting += time.thread_time() * (1 if phase == "stop" else -1)


_CLOCK = _Clock()
gc.callbacks.append(_CLOCK.note_collection)


class Effort:
    def __init__(self) -> None:
        self.restore(SECONDS)

    def left(self) -> float:
        return self._deadline - _CLOCK.now()

    def restore(self, left: float) -> None:
        """Go back to what was `left` before some work that was not the text's fault."""
        self._deadline = _CLOCK.now() + left

    def spend(self, elsewhere: float = 0) -> None:
        """Call at each step, with any seconds that another process spent on it."""
        self._deadline -= elsewhere
        if self.left() < 0:
            raise TooMuchWork
