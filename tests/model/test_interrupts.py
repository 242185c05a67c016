"""Ctrl-C raises KeyboardInterrupt, wherever it lands.

To return arrays inside a tuple, numba runs Python code and does not check whether that failed.
"""

import ast
import signal
import subprocess
import sys
from pathlib import Path

import delaylearn

PRESSES = """
import random, signal
import delaylearn as dl
from delaylearn.geometry.projection import support_of

def problem(task, episodes):
    return dl.Problem(task.mdp, dl.instances.noisy_costs(task.cost, episodes), 1)

river, grid = problem(dl.instances.river(), 9), problem(dl.instances.gridworld(6, 7, horizon=9), 3)
kinds = dl.DelayedUOBREPS, dl.DelayedUOBFTRL, dl.DelayedHedge, dl.DelayedOPPO, dl.DAPO
jobs = [lambda kind=kind: dl.play(kind(), river, progress=False) for kind in kinds]
jobs += [lambda: dl.play(dl.AdaptiveOREPS(), grid, progress=False)]
jobs += [lambda: dl.play(dl.BarrierFTRL(), grid, progress=False)]
jobs += [lambda: support_of(river.costs[0], river.mdp)]

def press_ctrl_c(*_):
    global pressed
    pressed = True
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts by ignoring it.
signal.signal(signal.SIGALRM, press_ctrl_c)
random.seed(0)
for job in jobs:
    job()
    for press in range(60):
        pressed = False
        try:
            signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-4, 8e-3))
            while not pressed:  # The timer itself can read 0 before its signal has come.
                job()
        except KeyboardInterrupt:
            pass
"""


def test_no_kernel_that_python_calls_returns_arrays_in_a_tuple():
    allowed = {"None", "bool", "int", "float", "tuple[float, int]", "Floats", "Ints", "Bools"}
    returned = {
        node.name: ast.unparse(node.returns)
        for file in Path(delaylearn.__file__).parent.rglob("*.py")
        for node in ast.parse(file.read_text("utf-8")).body
        for decorator in map(ast.unparse, getattr(node, "decorator_list", ()))
        if decorator.endswith("kernel") and not decorator.startswith(("inlined", "inner"))
    }
    assert "solve" in returned
    assert {name: kind for name, kind in returned.items() if kind not in allowed} == {}


if hasattr(signal, "setitimer"):  # Windows has no timer that can stand in for the key.

    def test_an_interrupt_at_any_moment_is_a_keyboard_interrupt():
        done = subprocess.run([sys.executable, "-c", PRESSES], capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
