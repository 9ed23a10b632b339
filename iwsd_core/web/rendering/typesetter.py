"""Turns LaTeX into MathML in a process of its own, which runs this file.

The converter is native code that cannot be interrupted. Thirty open brackets keep it busy for minutes, and a
thousand open braces can overflow its stack. Neither may take the server with it.
"""

import atexit
import faulthandler
import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import NamedTuple

from math_core import LatexError, LatexToMathML

_PATIENCE = 1  # seconds for one formula, which usually takes well under a millisecond
_MACROS = {"mbox": r"\text{#1}", "tag": r"\qquad\text{(#1)}"}


class Typeset(NamedTuple):
    mathml: str | None  # None: the converter does not understand the formula, or gave up
    seconds: float


class Typesetter:
    """Its process starts at the first formula, and ends with ours."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        atexit.register(self._stop)

    def typeset(self, latex: str, displayed: bool) -> Typeset:
        with self._lock:
            try:
                return self._ask(json.dumps([latex, displayed]).encode() + b"\n")
            except (OSError, ValueError):
                self._stop()
                return Typeset(None, _PATIENCE)

    def _stop(self) -> None:
        if self._process:
            self._process.kill()
            with suppress(OSError):
                self._process.communicate()
        self._process = None

    def _ask(self, question: bytes) -> Typeset:
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", __file__]  # -P: our code.py must not hide Python's
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(question)
        self._process.stdin.flush()
        return Typeset(*json.loads(self._process.stdout.readline()))


def _answer_questions() -> None:
    converter = LatexToMathML(macros=_MACROS, allow_unreliable_rendering=True, fancy_error=False)
    for question in sys.stdin:
        latex, displayed = json.loads(question)
        mathml, started = None, time.process_time()
        faulthandler.dump_traceback_later(_PATIENCE, exit=True)  # ends this process even within native code
        with suppress(LatexError, UnicodeError):
            mathml = converter.convert_with_local_state(latex, displaystyle=displayed)
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps([mathml, time.process_time() - started]), flush=True)


if __name__ == "__main__":
    _answer_questions()
