"""Skipping is the inner learner on a problem with capped delays and the skipped costs erased."""

import functools
import pickle

import numpy as np
import pytest

import delaylearn as dl

TASK = dl.instances.random_mdp(2, 2, 2)
DELAYS = np.array([5, 0, 3, 0, 90, 1, 0, 4, 2, 0] * 4)
COSTS = np.random.default_rng(0).random((40, 2, 2, 2))
PROBLEM = dl.Problem(TASK.mdp, COSTS, DELAYS)


class Listener:
    """A student's learner: three methods and no more."""

    def start(self, setting, rng):
        self.setting, self.heard = setting, []

    def policy(self):
        return np.full(self.setting.shape, 0.5).tolist()

    def update(self, trajectory, arrived):
        self.heard += [(trajectory.episode, f.episode, bool(f.costs.any())) for f in arrived]


@pytest.mark.parametrize("threshold", [0, 3, 3.9, 1000])
@pytest.mark.parametrize(
    "make",
    [
        functools.partial(dl.DelayedOREPS, eta=0.3, gamma=0.05),
        functools.partial(dl.DelayedUOBREPS, eta=0.3, gamma=0.05, confidence_scale=0.002),
        functools.partial(dl.DelayedHedge, eta=0.3, gamma=0.05),
        functools.partial(dl.DAPO, eta=0.1, gamma=0.05),
        lambda: dl.Doubling(dl.DelayedOREPS()),
    ],
    ids=["O-REPS", "UOB-REPS", "Hedge", "DAPO", "Doubling"],
)
def test_it_matches_the_inner_learner_on_the_edited_problem(make, threshold):
    kept = (threshold >= DELAYS)[:, None, None, None]
    edited = dl.Problem(TASK.mdp, COSTS * kept, np.minimum(DELAYS, int(threshold)))
    run, literal = dl.play(dl.Skipping(make(), threshold), PROBLEM), dl.play(make(), edited)
    np.testing.assert_array_equal(run.policies, literal.policies)
    assert (run.eta, run.gamma) == (literal.eta, literal.gamma)


def test_each_episode_is_heard_of_once_and_oldest_first():
    listener = Listener()
    problem = dl.Problem(TASK.mdp, COSTS[:6], [3, 2, 0, 9, 1, 4])
    run = dl.play(dl.Skipping(listener, threshold=2), problem)
    assert listener.heard == [
        (2, 0, False),
        (2, 2, True),
        (3, 1, True),
        (5, 3, False),
        (5, 4, True),
    ]
    assert listener.setting.total_delay == 12
    assert run.trace["skipped"].tolist() == [0, 0, 0, 1, 1, 1, 2]
    assert (run.eta, run.gamma, listener.setting.mdp) == (None, None, None)


def test_the_default_threshold_is_the_root_of_each_problems_total_delay():
    listener = Listener()
    learner = dl.Skipping(listener)
    for problem, root in ((PROBLEM, 20), (dl.Problem(TASK.mdp, COSTS, [35] + [0] * 39), 5)):
        dl.play(learner, problem)
        assert max(now - then for now, then, _ in listener.heard) == root
        assert listener.setting.total_delay == problem.total_delay


def test_nothing_piles_up_when_feedback_never_comes():
    sizes = []
    for episodes in (300, 3000):
        learner = dl.Skipping(dl.DelayedOREPS(), threshold=5)
        costs = dl.instances.fixed_costs(TASK.cost, episodes)
        dl.play(learner, dl.Problem(TASK.mdp, costs, 10**6), record=False)
        sizes.append(len(pickle.dumps(learner)))
    assert sizes[1] < 1.05 * sizes[0]


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="threshold is -1"):
        dl.Skipping(dl.DAPO(), threshold=-1)
    with pytest.raises(TypeError, match="threshold is 'long'"):
        dl.Skipping(dl.DAPO(), threshold="long")
    with pytest.raises(TypeError, match=r"DAPO\(\)"):
        dl.Skipping(dl.DAPO)


@pytest.mark.parametrize(("threshold", "total_delay"), [(None, 0), (None, 20), (0, 0), (5, 0)])
def test_a_default_threshold_from_too_low_a_total_delay_warns_once(threshold, total_delay, recwarn):
    sizes = {"horizon": 1, "n_states": 1, "n_actions": 2, "initial_state": 0, "n_episodes": 1}
    live, due = dl.Skipping(dl.Doubling(dl.DelayedExp3()), threshold), []
    live.start(dl.Setting(**sizes, total_delay=total_delay), np.random.default_rng(0))
    for k in range(40):
        path = dl.Trajectory(k, np.array([0, 0]), np.array([1]))
        live.update(path, due)
        due = [dl.Feedback(path, np.ones(1))]
    advised = [it for it in recwarn if "as threshold" in str(it.message)]
    assert len(advised) == ((threshold, total_delay) == (None, 0))
