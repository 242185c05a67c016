import contextlib
import os
import pickle
import subprocess
import sys
import time

import joblib
import numpy as np
import pytest

import delaylearn as dl
from delaylearn.experiments import workers
from delaylearn.experiments.sweep_jobs import jobs

RIVER = dl.instances.river(horizon=2, n_states=2)
LEARNERS = {"Hedge": dl.DelayedHedge(), "UOB-REPS": dl.DelayedUOBREPS()}
PROBLEMS = {
    "fixed": dl.Problem(RIVER.mdp, dl.instances.fixed_costs(RIVER.cost, 200), 3),
    "noisy": lambda seed: dl.Problem(
        RIVER.mdp, dl.instances.noisy_costs(RIVER.cost, 200, seed=seed), 1
    ),
}

NOTEBOOK = """
import numpy as np
import delaylearn as dl

class Mine:
    def start(self, setting, rng):
        self.shape, self.rng = setting.shape, rng
    def policy(self):
        return self.rng.dirichlet([1, 1], self.shape[:2])
    def update(self, trajectory, arrived):
        pass

class Last:
    def __init__(self, run):
        self.regret = run.regret[-1]

river = dl.instances.river()
problem = dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 20))
result = dl.sweep({"mine": Mine()}, {"river": problem}, seeds=2, n_jobs=2, measure=Last)
last = result.measured("mine", "river")[1]
print(result.final_regret[0, 0, 1] == last.regret == dl.play(Mine(), problem, seed=1).regret[-1])
"""


@pytest.fixture(scope="module")
def alone():
    return dl.sweep(LEARNERS, PROBLEMS, 3).final_regret


@pytest.mark.parametrize("backend", ["loky", "threading", "multiprocessing"])
def test_workers_change_no_result(backend, alone):
    with joblib.parallel_config(backend=backend):
        assert np.array_equal(dl.sweep(LEARNERS, PROBLEMS, 3, n_jobs=2).final_regret, alone)


class Crashing(dl.DelayedOREPS):
    """It takes its process down with it, on the longer of two problems."""

    def start(self, setting, rng):
        if setting.n_episodes == 200:
            os._exit(1)
        super().start(setting, rng)


SHORT = dl.Problem(RIVER.mdp, dl.instances.fixed_costs(RIVER.cost, 5))
SHORT_THEN_LONG = {**dict.fromkeys(range(6), SHORT), "long": PROBLEMS["fixed"]}


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={
            "dashboard_address": "127.0.0.1:0",  # Its health check still listens.
            "allowed_failures": 0,  # Each further attempt would start another process.
        },
    )
    with distributed.Client(cluster) as opened:
        yield opened
    # On a busy machine a worker that has been killed can outlast the second that Dask gives it.
    with contextlib.suppress(TimeoutError):
        cluster.close()


def test_the_same_call_runs_on_a_dask_cluster(client, alone):
    def count():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    with joblib.parallel_config(backend="dask"):
        before = count()
        result = dl.sweep(LEARNERS, PROBLEMS, 3)
        executed = count() - before
        with pytest.raises(dl.SweepError, match="'Exp3' on problem 'noisy' with seed 0") as caught:
            dl.sweep({**LEARNERS, "Exp3": dl.DelayedExp3()}, PROBLEMS, 1)
    assert np.array_equal(result.final_regret, alone)
    assert executed == alone.size
    assert np.array_equal(caught.value.result.final_regret[:2], alone[..., :1])


@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_workers_send_back_a_decomposition(backend, client):
    learner = LEARNERS["UOB-REPS"]
    with joblib.parallel_config(backend=backend):
        result = dl.sweep({"a": learner}, {"p": SHORT}, [4, 1], n_jobs=2, measure=dl.decompose)
    for seed, sent in zip([4, 1], result.measured("a", "p"), strict=True):
        terms = dl.decompose(dl.play(learner, SHORT, seed))
        assert sent.parts == terms.parts
        np.testing.assert_equal(dict(sent), dict(terms))


def test_a_run_that_kills_its_dask_worker_is_named_and_the_others_are_kept(client):
    with joblib.parallel_config(backend="dask"), pytest.raises(dl.SweepError) as caught:
        dl.sweep({"crash": Crashing()}, SHORT_THEN_LONG, 1)
    assert "'crash' on problem 'long' with seed 0: KilledWorker" in str(caught.value)
    assert caught.value.result.finished.sum() >= 3  # Up to three others were on the cluster.


def test_a_dask_cluster_that_has_lost_all_its_workers_ends_the_sweep(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_SECONDS_WITHOUT_A_WORKER", 0.1)
    options = {"dashboard_address": "127.0.0.1:0"}
    cluster = distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=options
    )
    with (
        cluster,
        distributed.Client(cluster, set_as_default=False) as empty,
        joblib.parallel_config(backend="dask", client=empty, wait_for_workers_timeout=0.1),
        pytest.raises(dl.SweepError, match=r"(?s)TimeoutError.*'Hedge' on problem 'fixed'"),
    ):
        dl.sweep(LEARNERS, PROBLEMS, 1)


def test_a_learner_and_a_measure_defined_in_no_file_reach_the_workers():
    done = subprocess.run([sys.executable, "-c", NOTEBOOK], capture_output=True, text=True)
    assert done.stdout.strip() == "True", done.stderr


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_a_worker_that_dies_is_reported_with_the_runs_under_way(backend):
    with joblib.parallel_config(backend=backend), pytest.raises(dl.SweepError) as caught:
        dl.sweep({"crash": Crashing()}, SHORT_THEN_LONG, 1, n_jobs=2)
    message, finished = str(caught.value), caught.value.result.finished.ravel()
    assert "'crash' on problem 'long' with seed 0" in message
    assert message.count("with seed") <= 2  # The other worker may have been cut off too.
    assert finished[:6].sum() >= 5
    assert not finished[6]


@pytest.mark.parametrize("reading", [0.0, 1000.0])
def test_a_coarse_cpu_clock_reads_neither_zero_nor_more_than_has_passed(monkeypatch, reading):
    monkeypatch.setattr(time, "thread_time", iter([0.0, reading]).__next__)
    result = dl.sweep({"O-REPS": dl.DelayedOREPS()}, {"short": SHORT}, 1)
    assert 0 < 5 * result.seconds_per_episode.item() < 1000


def test_a_job_does_not_write_out_repeated_costs():
    grid = dl.instances.gridworld(4, 4)
    costs = dl.instances.switching_costs([grid.cost, grid.other_cost], 10_000, 100)
    (job,) = jobs({"O-REPS": dl.DelayedOREPS()}, {"grid": dl.Problem(grid.mdp, costs, 5)}, [0])
    assert len(pickle.dumps(job)) < 8 * np.prod(costs.shape) / 100


class Exiting(dl.DelayedOREPS):
    def start(self, setting, rng):
        sys.exit("No licence.")


def test_a_run_that_exits_its_worker_is_named_and_the_others_are_kept():
    learners = {"exits": Exiting(), "plain": dl.DelayedOREPS()}
    with pytest.raises(dl.SweepError, match=r"'exits'.*SystemExit: No licence") as caught:
        dl.sweep(learners, {"short": SHORT}, 2, n_jobs=2)
    assert caught.value.result.finished[1].all()
