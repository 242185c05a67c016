import dataclasses
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import delaylearn as dl
from tests import reference
from tests.samples import Uniform, random_policy, random_problem


class Fixed(Uniform):
    def __init__(self, answer):
        self.answer = answer

    def policy(self):
        return self.answer

    def update(self, trajectory, arrived):
        pass


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 12), min_size=1, max_size=25))
def test_each_feedback_arrives_once_on_time_and_in_order(delays):
    learner, problem = Uniform(), random_problem(delays=delays)
    run = dl.play(learner, problem)
    assert len(learner.told) == len(delays)
    for k, (trajectory, arrived) in enumerate(learner.told):
        assert trajectory.episode == k
        assert [f.episode for f in arrived] == [j for j, d in enumerate(delays) if j + d == k]
        for feedback in arrived:
            j = feedback.episode
            np.testing.assert_array_equal(feedback.trajectory.states, run.states[j])
            paid = problem.costs[j, np.arange(3), run.states[j, :-1], run.actions[j]]
            np.testing.assert_array_equal(feedback.costs, paid)
            np.testing.assert_array_equal(problem.costs[j][feedback.trajectory.visited], paid)


def test_the_setting_hides_the_transitions_unless_they_are_declared_known():
    learner, problem = Uniform(), random_problem()
    dl.play(learner, problem)
    assert dataclasses.astuple(learner.setting) == (3, 3, 2, 2, 14, 45, None)
    assert learner.setting.transitions is None
    learner.knows_transitions = True
    dl.play(learner, problem)
    np.testing.assert_array_equal(learner.setting.transitions, problem.mdp.transitions)


def test_regret_is_exact():
    problem = random_problem()
    run, p = dl.play(dl.DelayedUOBREPS(), problem), problem.mdp.transitions
    everyone = reference.occupancies(reference.deterministic_policies((3, 3, 2)), p, 2)
    best = everyone[np.tensordot(everyone, problem.costs.sum(axis=0), 3).argmin()]
    gaps = ((reference.occupancies(run.policies, p, 2) - best) * problem.costs).sum(axis=(1, 2, 3))
    np.testing.assert_allclose(run.regret, gaps.cumsum())


def test_paths_follow_the_policy_and_the_transitions():
    problem = random_problem(delays=[0] * 20_000)
    policy, p = random_policy(np.random.default_rng(3), (3, 3, 2)), problem.mdp.transitions
    run, seen = dl.play(Fixed(policy), problem), np.zeros(p.shape)
    np.add.at(seen, (np.arange(3), run.states[:, :-1], run.actions, run.states[:, 1:]), 1)
    expected = 20_000 * reference.occupancy(policy, p, 2)[..., None] * p
    assert (np.abs(seen - expected) <= 4.5 * np.sqrt(expected)).all()


@pytest.mark.parametrize(
    "convert", [np.ndarray.tolist, np.float32, np.asfortranarray, lambda policy: policy.round(7)]
)
def test_a_policy_may_come_in_any_form(convert):
    problem, policy = random_problem(), random_policy(np.random.default_rng(0), (3, 3, 2))
    expected = dl.play(Fixed(policy), problem).regret
    np.testing.assert_allclose(dl.play(Fixed(convert(policy)), problem).regret, expected, atol=1e-5)


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (None, TypeError, "policy is None"),
        (np.zeros((3, 3), dtype=int), ValueError, r"has shape \(3, 3\)"),
        (np.ones((3, 3, 2)), ValueError, "sums to 2"),
        (np.full((3, 3, 2), np.nan), ValueError, "NaN"),
        (np.tile([1.5, -0.5], (3, 3, 1)), ValueError, "outside"),
    ],
)
def test_what_is_not_a_policy_is_refused_by_episode(answer, error, message):
    with pytest.raises(error, match=f"In episode 0 .*{message}"):
        dl.play(Fixed(answer), random_problem())


def test_a_policy_is_played_as_given_whether_or_not_its_kernel_came_from_the_cache():
    problem = random_problem(delays=[0, 0])
    policy = np.full(problem.mdp.shape, (1 + 1e-14) / problem.mdp.n_actions)
    # A cached kernel's arrays have an unpickled dtype, which equals float64 but is a new object.
    cached = policy.view(pickle.loads(pickle.dumps(policy.dtype)))
    np.testing.assert_array_equal(dl.play(Fixed(cached), problem).policies[0], policy)


def test_wrong_arguments_are_named():
    with pytest.raises(TypeError, match=r"DelayedOREPS\(\)"):
        dl.play(dl.DelayedOREPS, random_problem())
    with pytest.raises(TypeError, match="no method start"):
        dl.play(random_problem(), Uniform())
    with pytest.raises(TypeError, match="Pass Problem"):
        dl.play(Uniform(), random_problem().mdp)
    with pytest.raises(ValueError, match="seed is -1"):
        dl.play(Uniform(), random_problem(), seed=-1)


def test_a_learner_that_reuses_its_array_cannot_change_the_record():
    learner = Fixed(np.full((3, 3, 2), 0.5))
    run = dl.play(learner, random_problem())
    learner.answer[:] = 0
    assert (run.policies == 0.5).all()


def repeating_problem(shape, n_episodes):
    mdp = random_problem(shape).mdp
    return dl.Problem(mdp, np.broadcast_to(0.5, (n_episodes, *shape)), 5)


def test_a_recording_that_cannot_fit_is_refused_before_the_first_episode():
    with pytest.raises(ValueError, match=r"GiB.*record=False"):
        dl.play(dl.DelayedUOBREPS(), repeating_problem((10, 16, 4), 10**6))


def test_without_a_recording_memory_is_a_few_numbers_per_episode():
    dl.play(dl.DelayedOREPS(), repeating_problem((2, 8, 4), 10), record=False)
    problem = repeating_problem((2, 8, 4), 5000)
    tracemalloc.start()
    run = dl.play(dl.DelayedOREPS(), problem, record=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.policies is None
    assert peak < 5000 * 8 * 16  # One policy alone has 64 numbers.


def test_the_progress_bar_is_shown_on_request_and_not_for_short_runs(capsys):
    dl.play(Uniform(), random_problem(), progress=True)
    assert "14/14" in capsys.readouterr().err
    dl.play(Uniform(), random_problem(), progress=False)
    assert capsys.readouterr().err == ""


def test_importing_the_package_loads_no_heavy_library():
    heavy = "{'cvxpy', 'matplotlib', 'ipywidgets', 'pandas', 'gymnasium', 'joblib'}"
    script = f"import sys, delaylearn; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
