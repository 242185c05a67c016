"""The one line that tells a user why the first run waits."""

import multiprocessing
import os
import sys
import time
from typing import Any

from numba.core import event

_NOTICE = (
    "delaylearn is compiling its inner loops with numba. This takes 10 to 30 s, and only once."
)
_SECONDS_BEFORE_SHOWING = 1.0


class CompileNotice(event.Listener):
    """Writes the notice to stderr once our kernels have been compiling for a second in all.

    It is silent in a worker process, and if DELAYLEARN_PROGRESS=0, as in the book and the grader.
    """

    def __init__(self) -> None:
        self._depth, self._since, self._waited, self._is_done = 0, 0.0, 0.0, False

    def on_start(self, compiling: Any) -> None:
        """Numba begins a function: one of our kernels, something that it calls, or neither."""
        module = getattr(compiling.data["dispatcher"].py_func, "__module__", None) or ""
        if self._depth or module.startswith("delaylearn."):
            self._move(+1)

    def on_end(self, compiling: Any) -> None:
        """Numba has finished a function."""
        if self._depth:
            self._move(-1)

    def _move(self, change: int) -> None:
        now = time.monotonic()
        if self._depth:
            self._waited += now - self._since
        self._depth, self._since = self._depth + change, now
        if self._depth and self._waited >= _SECONDS_BEFORE_SHOWING and not self._is_done:
            self._is_done = True
            is_worker = multiprocessing.current_process().name != "MainProcess"
            if not is_worker and os.environ.get("DELAYLEARN_PROGRESS") != "0":
                print(_NOTICE, file=sys.stderr, flush=True)


def listen() -> None:
    """Begin to watch numba's compilations."""
    event.register("numba:compile", CompileNotice())
