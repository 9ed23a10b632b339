"""A limit on the work spent on one text. Parsers are slow on some texts, and scores wait for the same processor."""

import time

SECONDS = 0.25  # of processor time; 3,000 words of dense Markdown take about an eighth of it


class TooMuchWork(Exception):
    pass


class Effort:
    def __init__(self) -> None:
        self._deadline = time.thread_time() + SECONDS

    def spend(self, elsewhere: float = 0) -> None:
        """Call at each step, with any seconds that another process spent on it."""
        self._deadline -= elsewhere
        if time.thread_time() > self._deadline:
            raise TooMuchWork
