"""The kernel in which a page runs. A change to this file makes every page run again."""

import os
import subprocess
import tempfile
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from delaylearn.display.explore import STATIC_VARIABLE
from tools.shared.checkout import ROOT

_SECONDS_PER_CELL = 900
ENVIRONMENT = {
    STATIC_VARIABLE: "1",
    "DELAYLEARN_PROGRESS": "0",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYTHONPATH": str(ROOT),  # The package whose digest keys the cache, whatever is installed.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}
# Two cells that the reader never sees. The import builds Matplotlib's font cache, which may log.
FIRST_CELL = """
%config InlineBackend.figure_formats = ["retina"]
import matplotlib.font_manager as _, os as _os
_cpu = []
get_ipython().events.register("post_run_cell", lambda _: _cpu.append(sum(_os.times()[:4])))
"""
LAST_CELL = "print(_cpu)"


def run_notebook(notebook: NotebookNode, environment: dict[str, str]) -> None:
    """Run `notebook` in place, with this Python, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as private:
        manager = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(Path(private, "kernel.json")),
            # Kernels that start together can pick the same TCP port.
            transport="tcp" if os.name == "nt" else "ipc",
        )
        client = NotebookClient(
            notebook, manager, timeout=_SECONDS_PER_CELL, startup_timeout=300, record_timing=False
        )
        client.execute(
            cwd=folder,
            env=os.environ | {"IPYTHONDIR": private} | environment,
            stderr=subprocess.DEVNULL,
            cleanup_kc=True,
        )
