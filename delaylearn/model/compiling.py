"""While numba compiles or loads a kernel: say why the user waits, and keep Ctrl-C safe."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

_NOTICE = "delaylearn is compiling its inner loops with numba. It takes 10 to 30 s, and only once."
_SECONDS_BEFORE_NOTICE = 1.0


class Attendant(event.Listener):
    """Attends numba's work on our kernels, and gets a turn before each pass of its compiler."""

    def __init__(self) -> None:
        self._thread = threading.local()
        self._waited, self._has_told = 0.0, False

    def attend(self, compile_kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Call `compile_kernel`. It calls this again for each kernel that its kernel calls."""
        if hasattr(self._thread, "since"):
            return compile_kernel(*arguments)
        with _interrupts_held() as deliver, event.install_listener("numba:run_pass", self):
            self._thread.since, self._thread.deliver = time.monotonic(), deliver
            try:
                return compile_kernel(*arguments)
            finally:
                self._waited += time.monotonic() - vars(self._thread).pop("since")

    def on_start(self, _: Any) -> None:
        """Between two passes it is safe to stop, and to print."""
        if not hasattr(self._thread, "since"):
            return
        self._thread.deliver()
        waited = self._waited + time.monotonic() - self._thread.since
        if waited >= _SECONDS_BEFORE_NOTICE and not self._has_told:
            self._has_told = True
            # The book's build and the grader set this variable, so their outputs never change.
            is_wanted = os.environ.get("DELAYLEARN_PROGRESS") != "0"
            if is_wanted and multiprocessing.current_process().name == "MainProcess":
                print(_NOTICE, file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        """Nothing is due after a pass."""


@contextlib.contextmanager
def _interrupts_held() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the end, or until the function that this yields is called.

    An interrupt at the wrong moment makes numba's binding to LLVM free the same memory twice.
    """
    handlers: dict[Any, Any] = {}
    held: list[int] = []
    if threading.current_thread() is threading.main_thread():  # No other thread is interrupted.
        for number in signal.valid_signals():
            handler = signal.getsignal(number)
            is_ctrl_c = number == signal.SIGINT or handler is signal.default_int_handler
            if is_ctrl_c and callable(handler):
                handlers[number] = handler

    def deliver() -> None:
        if held:
            number = held.pop()
            held.clear()
            handlers[number](number, sys._getframe())

    try:
        for number in handlers:
            signal.signal(number, lambda number, _: held.append(number))
        yield deliver
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        deliver()
