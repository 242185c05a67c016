"""A kernel for code that may loop, print or allocate without end.

nbclient keeps all that a cell prints, and cannot go on after a kernel that dies.
"""

import contextlib
import os
import queue
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from nbformat import NotebookNode
from nbformat.v4 import new_output, output_from_msg

from tools.course.running.installers import stand_in_for_installers
from tools.course.running.sandbox import confined_variables

_ENVIRONMENT = {
    "NBGRADER_EXECUTION": "autograde",
    "DELAYLEARN_PROGRESS": "0",
    "DELAYLEARN_STATIC": "0",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_SECONDS_TO_START, _SECONDS_TO_OBEY, _SECONDS_BETWEEN_WEIGHINGS = 300, 5, 0.25
_MOST_MEMORY, _MOST_PRINTED = 2 * 2**30, 20 * 2**20
_KEPT_TEXT, _KEPT_OUTPUTS = 20_000, 50
_WIDGET = "application/vnd.jupyter.widget-view+json"


#: Given the kernel's own folder and its working folder, this yields the command that confines it.
Confine = Callable[[Path, Path], contextlib.AbstractContextManager[list[str]]]


class KernelLost(Exception):
    """The kernel died or must be killed. The message says what the cell did."""


class Kernel:
    """Runs cells one at a time."""

    def __init__(self, manager: KernelManager, client: Any) -> None:
        self._manager, self._client = manager, client
        self._process = psutil.Process(getattr(manager.provisioner, "pid", -1))
        self._weighed = 0.0

    def run(self, code: str, seconds: float) -> tuple[list[NotebookNode], str]:
        """The cell's outputs, and why it was interrupted, if it was."""
        request = self._client.execute(code, allow_stdin=False, stop_on_error=False)
        deadline, outputs, stopped = time.monotonic() + seconds, _Outputs(), ""
        while True:
            flooded = outputs.printed > _MOST_PRINTED
            if not stopped and (flooded or time.monotonic() > deadline):
                stopped = "printed without end" if flooded else f"timed out after {seconds:g} s"
                self._manager.interrupt_kernel()
                deadline = time.monotonic() + _SECONDS_TO_OBEY
            elif time.monotonic() > deadline or outputs.printed > 10 * _MOST_PRINTED:
                raise KernelLost(f"{stopped}, and would not stop")
            self._check_health()
            with contextlib.suppress(queue.Empty):
                message = self._client.get_iopub_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") != request:
                    continue
                if message["content"].get("execution_state") == "idle":
                    break
                outputs.add(message)
        reply = self._reply(request)
        if any(item["source"] == "ask_exit" for item in reply.get("payload", [])):
            raise KernelLost("shut the kernel down")
        if stopped:
            return [*outputs.shown(), failure(f"This cell {stopped}.")], stopped
        if reply["status"] != "ok" and not outputs.error:
            return [*outputs.shown(), failure(reply.get("evalue", "This cell failed."))], ""
        return outputs.shown() + outputs.error, ""

    def _check_health(self) -> None:
        if time.monotonic() > self._weighed + _SECONDS_BETWEEN_WEIGHINGS:
            self._weighed = time.monotonic()
            if _memory(self._process) > _MOST_MEMORY:
                raise KernelLost(f"took more than {_MOST_MEMORY // 2**30} GiB of memory")
        if not self._manager.is_alive():
            raise KernelLost("killed the kernel")

    def _reply(self, request: str) -> dict[str, Any]:
        with contextlib.suppress(queue.Empty):
            while message := self._client.get_shell_msg(timeout=_SECONDS_TO_OBEY):
                if message["parent_header"].get("msg_id") == request:
                    return dict(message["content"])
        raise KernelLost("left the kernel unable to answer")


def _memory(process: psutil.Process) -> int:
    """With its children: on Windows the process is only the launcher of the real Python."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in process, *process.children(recursive=True):
            total += member.memory_info().rss
    return total


class _Outputs:
    """The start of what a cell shows, and its error."""

    def __init__(self) -> None:
        self.printed = 0
        self.error: list[NotebookNode] = []
        self._kept: list[NotebookNode] = []
        self._is_cut = False

    def add(self, message: dict[str, Any]) -> None:
        kind, content = message["msg_type"], message["content"]
        if kind == "error":
            self.error = [output_from_msg(message)]
        elif kind == "stream":
            # All as stdout, since nbgrader takes a test's points for a warning on stderr.
            room = max(_KEPT_TEXT - self.printed, 0)
            self.printed += len(content["text"])
            self._is_cut |= len(content["text"]) > room
            if room:
                self._keep(new_output("stream", text=content["text"][:room]))
        elif kind in ("display_data", "execute_result") and _WIDGET in content["data"]:
            self._keep(new_output("stream", text="[An explorer. Run the notebook to use it.]\n"))
        elif kind in ("display_data", "execute_result"):
            self._keep(output_from_msg(message))

    def shown(self) -> list[NotebookNode]:
        cut = [new_output("stream", text="\n[The rest is cut.]\n")] if self._is_cut else []
        return self._kept + cut

    def _keep(self, output: NotebookNode) -> None:
        if self._kept and output.output_type == self._kept[-1].output_type == "stream":
            self._kept[-1].text += output.text
        elif len(self._kept) < _KEPT_OUTPUTS:
            self._kept.append(output)
        else:
            self._is_cut = True


def failure(reason: str) -> NotebookNode:
    """An error output, which costs a test its points."""
    return new_output("error", ename="Stopped", evalue=reason, traceback=[reason])


@contextlib.contextmanager
def start_kernel(folder: Path, confine: Confine | None = None) -> Iterator[Kernel]:
    """A kernel of this Python, working in `folder`. It is killed afterwards, with its children."""
    with contextlib.ExitStack() as stack:
        private = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        manager = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(private / "kernel.json"),
            transport="tcp" if os.name == "nt" else "ipc",
        )
        inherited = confined_variables() if confine else dict(os.environ)
        environment = inherited | _ENVIRONMENT | {"IPYTHONDIR": str(private)}
        environment |= stand_in_for_installers(private / "installers", inherited)
        if confine and (specification := manager.kernel_spec):
            before = stack.enter_context(confine(private, folder))
            specification.argv = [*before, sys.executable, *specification.argv[1:]]
            specification.interrupt_mode = "message"  # A signal would end the sandbox itself.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        manager.start_kernel(cwd=str(private if confine else folder), env=environment, **quiet)
        client = manager.client()
        try:
            client.start_channels(hb=False)
            client.wait_for_ready(timeout=_SECONDS_TO_START)
            yield Kernel(manager, client)
        finally:
            client.stop_channels()
            if confine:
                _end_sandbox(manager)
            manager.shutdown_kernel(now=True)


def _end_sandbox(manager: KernelManager) -> None:
    """bubblewrap exits once all inside has ended. After that nothing can change the files."""
    launcher = getattr(manager.provisioner, "process", None)
    if launcher and launcher.poll() is None:
        with contextlib.suppress(psutil.Error, subprocess.TimeoutExpired):
            for child in psutil.Process(launcher.pid).children():
                child.kill()
            launcher.wait(_SECONDS_TO_OBEY)
