"""What a learner keeps for a report that is still on its way."""

import pickle

import numpy as np
import pytest

import delaylearn as dl
from delaylearn.learners import when_played
from tests.samples import ragged_delays, random_problem

PATH_ONLY = [dl.DelayedExp3, dl.DelayedOREPS, dl.DelayedUOBREPS, dl.DelayedUOBFTRL]


def tables_for_each_report(learner, shape):
    """How much a pickle of the learner grows with each lost report, in tables (H, S, A)."""
    task, sizes = dl.instances.random_mdp(*shape), []
    for n_lost in (0, 10):
        delays = np.zeros(20)
        delays[: 2 * n_lost : 2] = np.inf
        dl.play(learner, dl.Problem(task.mdp, [task.cost] * 20, delays), record=False)
        sizes.append(len(pickle.dumps(learner)))
    return (sizes[1] - sizes[0]) / 10 / task.cost.nbytes


@pytest.mark.parametrize("kind", PATH_ONLY)
def test_the_packages_estimators_keep_only_the_path(kind):
    shape = (1, 8, 60) if kind is dl.DelayedExp3 else (2, 8, 30)
    assert tables_for_each_report(kind(), shape) < 0.1


@pytest.mark.parametrize(("kind", "most"), [(dl.DelayedOPPO, 2), (dl.AdaptiveOREPS, 1.1)])
def test_no_learner_keeps_whole_transitions(kind, most):
    assert tables_for_each_report(kind(), (2, 8, 30)) < most


@pytest.mark.parametrize("kind", PATH_ONLY)
def test_keeping_only_the_path_changes_no_policy(kind, monkeypatch):
    problem = random_problem((1 if kind is dl.DelayedExp3 else 2, 3, 2), ragged_delays(30))
    whole = dl.play(kind(eta=0.3), problem)
    monkeypatch.setattr(when_played, "_SMALL_TABLE", 0)
    assert np.array_equal(dl.play(kind(eta=0.3), problem).policies, whole.policies)


def test_an_estimator_of_ones_own_still_gets_the_whole_table(monkeypatch):
    monkeypatch.setattr(when_played, "_SMALL_TABLE", 0)
    learner = dl.DelayedOREPS(estimator=lambda feedback, then, now, gamma: then)
    run = dl.play(learner, random_problem((2, 3, 2), np.full(5, 2)))
    assert np.array_equal(dl.analysis.estimates(run)[:3], run.trace["q"][:3])
