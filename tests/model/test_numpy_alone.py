"""With only NumPy and tqdm, as in a browser, the package gives the same results and no warning."""

import json
import subprocess
import sys

import numpy as np
import pytest

ONLY_NUMPY = """
import sys

class Missing:
    def find_spec(self, name, path=None, target=None):
        known = {*sys.stdlib_module_names, "numpy", "tqdm", "delaylearn"}
        if name.partition(".")[0] not in known and not name.startswith("_"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Missing())
"""

EXPERIMENTS = """
import numpy as np
import delaylearn as dl

rng = np.random.default_rng(0)
mdp = dl.MDP(rng.dirichlet(np.ones(2), (3, 2, 2)))
problem = dl.Problem(mdp, rng.random((25, 3, 2, 2)), rng.integers(0, 4, 25))
narrow = {"confidence_scale": 0.005}
learners = [
    dl.AdaptiveOREPS(), dl.DAPO(), dl.DelayedOPPO(**narrow), dl.DelayedHedge(**narrow),
    dl.DelayedOREPS(), dl.DelayedUOBREPS(**narrow), dl.DelayedUOBFTRL(confidence_scale=0.01),
    dl.Checked(dl.DelayedOREPS(eta=300.0)), dl.Doubling(dl.DelayedOREPS()),
    dl.Skipping(dl.DelayedOREPS()), dl.BarrierFTRL(eta=0.3, barrier=1),
]
bandit = dl.Problem(dl.MDP(np.ones((1, 1, 3, 1))), rng.random((25, 1, 1, 3)), 2)
results = {}
for learner, task in [*((it, problem) for it in learners), (dl.DelayedExp3(), bandit)]:
    run, name = dl.play(learner, task), type(learner).__name__
    results[name] = [run.regret[-1]]
    if getattr(learner, "decomposition", None):
        results[name] += [term[-1] for term in dl.decompose(run).values()]
dl.check("The best policy's cost", 3.0, 4.0)
point = dl.ConfidenceSet(mdp.transitions, mdp.transitions)
results["in a set of one MDP"] = dl.project(np.ones((3, 2, 2, 2)), point).ravel().tolist()
ring = dl.MDP(np.stack([np.roll(np.eye(30), step, 1) for step in (1, 2)], 1), horizon=3)
wide = dl.Problem(ring, rng.random((3, *ring.shape)), 0)
results["on an MDP that would go to SciPy"] = [dl.play(dl.DelayedOREPS(), wide).regret[-1]]
"""


def test_every_learner_gives_the_compiled_results():
    script = ONLY_NUMPY + EXPERIMENTS + "import json; print(json.dumps(results))"
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script], capture_output=True, text=True, check=False
    )
    assert done.stderr == ""
    plain, compiled = json.loads(done.stdout.splitlines()[-1]), {}
    exec(EXPERIMENTS, compiled)
    assert plain.keys() == compiled["results"].keys()
    for name, numbers in compiled["results"].items():
        assert np.array(plain[name]) == pytest.approx(numbers, abs=1e-7), name
