"""A learner once it is started: options that change, threads that share it, and later runs."""

import copy
import dataclasses
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import delaylearn as dl
from delaylearn.learners.options import Options
from delaylearn.learners.wrapper import Wrapper
from tests.samples import ragged_delays, random_problem

pytestmark = pytest.mark.filterwarnings("error")

PROBLEM = random_problem((1, 2, 2), ragged_delays(12))
SIZES = {"horizon": 1, "n_states": 2, "n_actions": 2, "initial_state": PROBLEM.mdp.initial_state}
SETTING = dl.Setting(**SIZES, n_episodes=9, total_delay=4, mdp=PROBLEM.mdp)
EXPORTED = [vars(dl).get(name) for name in dl.__all__]
KINDS = [kind for kind in EXPORTED if isinstance(kind, type) and issubclass(kind, Options)]
OTHER_VALUES = {
    **dict.fromkeys(["eta", "gamma", "delta", "confidence_scale", "barrier", "threshold"], 0.37),
    "estimator": lambda feedback, then, now, gamma: np.ones(then.shape),
    "solver": "cvxpy",
    "bounds": "relaxed",
    "trajectories": "immediate",
}
each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def made(kind):
    return kind(dl.DelayedOREPS()) if issubclass(kind, Wrapper) else kind()


def started(learner):
    learner.start(SETTING, np.random.default_rng(0))
    return learner


def feed(learner, episode):
    path = dl.Trajectory(episode, np.array([SETTING.initial_state, 0]), np.array([1]))
    learner.update(path, [dl.Feedback(path, np.ones(1))])
    return learner.policy()


@each_kind
def test_an_option_changed_after_start_warns_once_and_waits_for_the_next_start(kind):
    for name in kind._checks.keys() - kind._live_options:
        learner, untouched = started(made(kind)), started(made(kind))
        setattr(learner, name, OTHER_VALUES[name])
        with pytest.warns(RuntimeWarning, match=f"{name} was changed .* after start") as warned:
            assert np.array_equal(feed(learner, 0), feed(untouched, 0))
        assert [it.filename for it in warned] == [__file__]
        assert np.array_equal(feed(learner, 1), feed(untouched, 1))


@pytest.mark.parametrize("kind", [dl.DelayedUOBREPS, dl.DelayedUOBFTRL])
def test_a_solver_that_is_read_at_each_update_changes_at_once(kind, monkeypatch):
    learner, used = started(kind()), []
    solve = dl.geometry.projection.project_logs

    def spy(log_weights, box, solver, *rest):
        used.append(solver)
        return solve(log_weights, box, "newton", *rest)

    monkeypatch.setattr(f"{kind.__module__}.project_logs", spy)
    learner.solver = "cvxpy"
    feed(learner, 0)
    assert used == ["cvxpy"]


def test_the_advice_for_changing_a_rate_works():
    learner = started(dl.DelayedExp3(eta=0.01))
    learner.tuning = learner.tuning._replace(eta=1.0)
    assert np.array_equal(feed(learner, 0), feed(started(dl.DelayedExp3(eta=1.0)), 0))


def test_an_option_may_change_between_runs_or_in_a_subclasss_start_without_a_word():
    class Halving(dl.DelayedExp3):
        def start(self, setting, rng):
            self.eta = 1 / setting.n_episodes
            super().start(setting, rng)

    dl.play(dl.Doubling(Halving()), PROBLEM)
    learner = dl.DelayedExp3(eta=0.1)
    dl.play(learner, PROBLEM)
    learner.eta = 0.2
    assert dl.play(learner, PROBLEM).eta == 0.2
    learner.eta = 0.2
    feed(learner, 12)


@each_kind
def test_another_learners_option_is_refused(kind):
    learner = made(kind)
    advice = r"wrapper\.learner\." if isinstance(learner, Wrapper) else "Its options are"
    for name in {name for other in KINDS for name in other._checks} - kind._checks.keys():
        with pytest.raises(AttributeError, match=f"has no option {name}. .*{advice}"):
            setattr(learner, name, 0.9)
        assert not hasattr(learner, name)
    learner.label = "mine"


def test_a_subclass_may_use_those_names_for_itself():
    class Mixin:
        def bounds(self):
            return "its own"

    class Mine(dl.Skipping, Mixin):
        def __init__(self, learner):
            super().__init__(learner)
            self.eta = 3

    mine = Mine(dl.DelayedExp3(eta=0.1))
    assert (mine.eta, mine.bounds(), dl.play(mine, PROBLEM).eta) == (3, "its own", 0.1)
    del mine.eta
    assert not hasattr(mine, "eta")


def test_an_option_that_nothing_reads_warns():
    with pytest.warns(RuntimeWarning, match="nothing in DAPO depends on it"):
        started(dl.DAPO(delta=0.2))


@each_kind
def test_a_runs_learner_holds_nothing_of_an_earlier_run(kind):
    learner = made(kind)
    first, second = (dl.play(learner, PROBLEM).learner for _ in range(2))
    assert pickle.dumps(second) == pickle.dumps(first)
    assert getattr(second, "tuning", None) is None
    assert set(vars(second)) == {it.name for it in dataclasses.fields(kind) if it.init}


@each_kind
def test_a_started_learner_can_be_copied_and_goes_on_alike(kind):
    learner = started(made(kind))
    twins = [copy.deepcopy(learner), pickle.loads(pickle.dumps(learner))]
    expected = feed(learner, 0)
    assert all(np.array_equal(feed(twin, 0), expected) for twin in twins)


class Pausing:
    """An estimator that, at its first call, gives a second thread the time to interfere."""

    def __init__(self):
        self.entered, self.released = threading.Event(), threading.Event()

    def __call__(self, feedback, then, now, gamma):
        if not self.entered.is_set():
            self.entered.set()
            self.released.wait(0.1)
        estimate = np.zeros(then.shape)
        estimate[feedback.trajectory.visited] = feedback.costs
        return estimate


def overlapping(pause, first, second):
    """The results of two calls, of which the second is made while the first is paused."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(first)
        assert pause.entered.wait(60)
        try:
            later = second()
        finally:
            pause.released.set()
        return future.result(), later


class Own:
    def __init__(self, inner):
        self.held = [inner]

    def start(self, setting, rng):
        self.held[0].start(setting, rng)

    def policy(self):
        return self.held[0].policy()

    def update(self, trajectory, arrived):
        self.held[0].update(trajectory, arrived)


@pytest.mark.parametrize("wrap", [lambda it: it, dl.Doubling, Own])
def test_threads_that_play_one_learner_get_their_own_runs(wrap):
    pause = Pausing()
    learner = wrap(dl.DelayedExp3(estimator=pause))
    runs = overlapping(
        pause, lambda: dl.play(learner, PROBLEM, 0), lambda: dl.play(learner, PROBLEM, 1)
    )
    for seed, run in enumerate(runs):
        assert np.array_equal(run.policies, dl.play(learner, PROBLEM, seed).policies)


@pytest.mark.parametrize("wrap", [dl.Skipping, Own])
def test_two_learners_around_one_are_refused_in_threads_but_not_in_turn(wrap):
    pause = Pausing()
    pause.released.wait = lambda _: threading.Event.wait(pause.released, 60)
    inner = dl.DelayedExp3(estimator=pause)
    with pytest.raises(RuntimeError, match="another thread is playing"):
        overlapping(pause, lambda: dl.play(inner, PROBLEM), lambda: dl.play(wrap(inner), PROBLEM))
    dl.play(wrap(inner), PROBLEM)


def test_a_run_that_fails_lets_go_of_its_learner():
    learner = dl.DelayedExp3()
    with pytest.raises(ValueError, match="horizon is 2"):
        dl.play(learner, random_problem((2, 2, 2), ragged_delays(12)))
    other = threading.Thread(target=dl.play, args=(learner, PROBLEM), daemon=True)
    other.start()
    other.join(60)
    assert not other.is_alive()


def test_a_policy_asked_for_during_an_update_is_the_one_after_it():
    pause = Pausing()
    live = started(dl.Checked(dl.DelayedExp3(estimator=pause)))
    before = live.policy()
    after, during = overlapping(pause, lambda: feed(live, 0), live.policy)
    assert np.array_equal(during, after)
    assert not np.array_equal(during, before)


def test_updates_from_two_threads_are_both_kept():
    pause = Pausing()
    shared = started(dl.DelayedExp3(estimator=pause))
    _, second = overlapping(pause, lambda: feed(shared, 0), lambda: feed(shared, 1))
    alone = started(dl.DelayedExp3(estimator=pause))
    feed(alone, 0)
    assert np.array_equal(second, feed(alone, 1))
