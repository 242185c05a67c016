"""Compile the package once, so that notebooks which start together do not each wait for it."""

import os
import subprocess
import sys

from tools.shared.checkout import ROOT

_WARM_UP = """
import delaylearn as dl, matplotlib.font_manager, numpy as np
problem = dl.Problem(dl.MDP(np.full((2, 2, 2, 2), 0.5)), np.full((4, 2, 2, 2), 0.5), 1)
for learner in dl.DelayedOREPS, dl.DelayedUOBREPS, dl.DelayedUOBFTRL, dl.DelayedHedge:
    dl.decompose(dl.play(learner(), problem))
"""


def compile_package() -> None:
    """Compile the kernels in a new process. A failure is left for the cell that meets it."""
    command = [sys.executable, "-c", _WARM_UP]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
