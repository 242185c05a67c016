"""The time to import the package, and to compile its kernels."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.timing import duration

HEADER = ("A new process that", "Time")
_FIRST_RUN = """
import delaylearn as dl
river = dl.instances.river()
dl.play(dl.DelayedOREPS(), dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 5), 1))
"""
_EVERY_LEARNER = """
import delaylearn as dl
river = dl.instances.river()
problem = dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 5), 1)
for kind in dl.DelayedOREPS, dl.DelayedUOBREPS, dl.DelayedUOBFTRL, dl.DelayedHedge:
    dl.decompose(dl.play(kind(), problem))
for kind in dl.DelayedOPPO, dl.DAPO, dl.BarrierFTRL:
    dl.play(kind(), problem)
grid = dl.instances.gridworld(5, 5)
dl.play(dl.AdaptiveOREPS(), dl.Problem(grid.mdp, dl.instances.fixed_costs(grid.cost, 5)))
"""


def rows() -> Iterator[tuple[object, ...]]:
    """Each job runs in a new process. The first two each begin with an empty cache of kernels."""
    with tempfile.TemporaryDirectory() as cache:
        yield "plays O-REPS, compiling the kernels that it needs", _time_of(_FIRST_RUN, cache)
    with tempfile.TemporaryDirectory() as cache:
        yield "plays every learner, compiling all kernels", _time_of(_EVERY_LEARNER, cache)
        yield "does the same again", _time_of(_EVERY_LEARNER, cache)
        yield "only imports delaylearn", _time_of("import delaylearn", cache)


def _time_of(script: str, cache: str) -> str:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "DELAYLEARN_PROGRESS": "0"}
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    return duration(time.perf_counter() - started)
