"""The checks that every learner passes. Add a new learner to LEARNERS."""

import pickle

import numpy as np
import pytest

import delaylearn as dl
from tests.samples import ragged_delays, random_problem

LEARNERS = {
    "Exp3": dl.DelayedExp3,
    "Hedge": dl.DelayedHedge,
    "Hedge, relaxed": lambda **rates: dl.DelayedHedge(bounds="relaxed", **rates),
    "UOB-FTRL": dl.DelayedUOBFTRL,
    "O-REPS": dl.DelayedOREPS,
    "O-REPS, standard": lambda **rates: dl.DelayedOREPS(estimator="standard", **rates),
    "UOB-REPS": dl.DelayedUOBREPS,
    "UOB-REPS, immediate": lambda **rates: dl.DelayedUOBREPS(trajectories="immediate", **rates),
    "OPPO": dl.DelayedOPPO,
    "DAPO": dl.DAPO,
    "Skipping": lambda **rates: dl.Skipping(dl.DelayedUOBREPS(**rates), threshold=6),
    "Doubling": lambda **rates: dl.Doubling(dl.DelayedOREPS(**rates)),
    "Checked": lambda **rates: dl.Checked(dl.DelayedOREPS(**rates)),
    "Skipping(Doubling)": lambda **rates: dl.Skipping(dl.Doubling(dl.DelayedUOBFTRL(**rates))),
    "Doubling(Skipping)": lambda **rates: dl.Doubling(dl.Skipping(dl.DAPO(**rates))),
}
each_learner_with_rates = pytest.mark.parametrize("name", list(LEARNERS))
LEARNERS |= {
    "Barrier": lambda **rates: dl.BarrierFTRL(**{"eta": 0.1, "barrier": 0.5} | rates),
    "Adaptive": lambda **_: dl.AdaptiveOREPS(),
    "Skipping(Adaptive)": lambda **_: dl.Skipping(dl.AdaptiveOREPS()),
}
each_learner = pytest.mark.parametrize("name", LEARNERS)


def problem_for(name, shape=(2, 3, 2), n_episodes=60):
    shape = (1, *shape[1:]) if name == "Exp3" else shape
    return random_problem(shape, ragged_delays(n_episodes))


def assert_valid(run):
    assert np.all(run.policies >= 0)
    np.testing.assert_allclose(run.policies.sum(axis=3), 1, atol=1e-9)
    assert np.isfinite(run.regret).all()


@each_learner
def test_a_seed_gives_one_run_whatever_was_played_before(name):
    learner, problem = LEARNERS[name](), problem_for(name)
    first = dl.play(learner, problem, seed=3)
    other = dl.play(learner, problem, seed=4)
    dl.play(learner, problem_for(name, (3, 2, 2), 25))
    again = dl.play(learner, problem, seed=3)
    assert_valid(first)
    assert np.array_equal(first.policies, again.policies)
    assert np.array_equal(first.actions, again.actions)
    assert not np.array_equal(first.actions, other.actions)
    assert np.array_equal(dl.play(learner, problem, seed=3, record=False).regret, first.regret)


@each_learner
def test_costs_off_the_path_change_no_policy(name):
    problem = problem_for(name)
    run = dl.play(LEARNERS[name](), problem)
    costs = 1 - problem.costs
    k, h = np.ogrid[: problem.n_episodes, : problem.mdp.horizon]
    path = (k, h, run.states[:, :-1], run.actions)
    costs[path] = problem.costs[path]
    changed = dl.play(LEARNERS[name](), dl.Problem(problem.mdp, costs, problem.delays))
    assert np.array_equal(changed.policies, run.policies)


@each_learner
@pytest.mark.parametrize("now", [10, 25])
def test_costs_that_have_not_arrived_change_no_policy(name, now):
    problem, learner = problem_for(name), LEARNERS[name](eta=0.5)
    costs = np.where((problem.arrivals >= now)[:, None, None, None], 0.0, problem.costs)
    run, changed = (
        dl.play(learner, dl.Problem(problem.mdp, given, problem.delays))
        for given in (problem.costs, costs)
    )
    assert np.array_equal(changed.policies[: now + 1], run.policies[: now + 1])
    assert not np.array_equal(changed.policies, run.policies)


@each_learner
def test_it_learns_an_easy_problem(name):
    arms = dl.instances.bandit([0.9, 0.1, 0.9])
    problem = dl.Problem(arms.mdp, dl.instances.fixed_costs(arms.cost, 1000), 3)
    run = dl.play(LEARNERS[name](eta=0.05, gamma=0.01), problem)
    uniform_regret = 1000 * (0.8 * 2 / 3)
    assert run.regret[-1] < 0.6 * uniform_regret


@each_learner_with_rates
@pytest.mark.parametrize("eta", [1e-300, 1e-9, 1e4])
@pytest.mark.parametrize("gamma", [0.0, 1e-12, 1e6])
def test_extreme_rates_give_valid_policies(name, eta, gamma):
    run = dl.play(LEARNERS[name](eta=eta, gamma=gamma), problem_for(name))
    assert_valid(run)
    assert (run.eta, run.gamma) == (eta, gamma)


@each_learner_with_rates
@pytest.mark.parametrize("eta", [1e12, 1e308])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_absurd_rates_give_valid_policies_or_say_what_to_lower(name, eta):
    try:
        assert_valid(dl.play(LEARNERS[name](eta=eta, gamma=0.0), problem_for(name)))
    except (RuntimeError, FloatingPointError) as error:
        message = str(error)
    else:
        return
    assert "lower eta" in message.lower()


@each_learner
@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 3, 2), (3, 1, 2), (3, 2, 1)])
@pytest.mark.parametrize("n_episodes", [1, 30])
def test_a_single_step_state_action_or_episode(name, shape, n_episodes):
    run = dl.play(LEARNERS[name](), problem_for(name, shape, n_episodes))
    assert_valid(run)
    if shape[2] == 1:
        np.testing.assert_allclose(run.regret, 0, atol=1e-12)


@pytest.mark.parametrize("name", [name for name in LEARNERS if name != "Exp3"])
def test_deterministic_transitions_with_an_unreachable_state(name):
    next_state = np.array([[0, 1], [1, 0], [2, 2]])
    mdp = dl.MDP(np.eye(3)[next_state], horizon=3)
    costs = np.random.default_rng(0).random((200, *mdp.shape))
    run = dl.play(LEARNERS[name](eta=0.3), dl.Problem(mdp, costs, ragged_delays(200)))
    assert_valid(run)
    assert run.states.max() == 1


@each_learner
def test_feedback_that_never_arrives_is_no_trouble(name):
    problem = problem_for(name)
    assert_valid(dl.play(LEARNERS[name](), dl.Problem(problem.mdp, problem.costs, 10**12)))


@each_learner
def test_a_lost_report_plays_like_one_that_comes_after_the_end(name):
    problem = problem_for(name)
    is_lost = np.arange(problem.n_episodes) % 7 == 0
    # Skipping's default threshold depends on D, which differs between the two.
    make = LEARNERS["Skipping" if "Skipping" in name else name]
    lost, late = (
        dl.Problem(problem.mdp, problem.costs, np.where(is_lost, wait, problem.delays))
        for wait in (np.inf, 60)
    )
    runs = [dl.play(make(eta=0.3, gamma=0.1), it) for it in (lost, late)]
    assert np.array_equal(runs[0].policies, runs[1].policies)
    assert_valid(dl.play(LEARNERS[name](), dl.Problem(problem.mdp, problem.costs, np.inf)))


@each_learner
def test_a_learner_and_its_run_can_be_pickled(name):
    run = dl.play(LEARNERS[name](), problem_for(name))
    copy = pickle.loads(pickle.dumps(run))
    assert np.array_equal(dl.play(copy.learner, copy.problem).policies, run.policies)


@each_learner_with_rates
@pytest.mark.parametrize(
    ("rates", "error", "message"),
    [
        ({"eta": -0.1}, ValueError, "eta is -0.1"),
        ({"eta": 0}, ValueError, "eta is 0"),
        ({"eta": float("nan")}, ValueError, "eta is nan"),
        ({"eta": "0.1"}, TypeError, "eta is '0.1'"),
        ({"gamma": -1}, ValueError, "gamma is -1"),
        ({"delta": 1.5}, ValueError, "delta is 1.5"),
    ],
)
def test_wrong_hyperparameters_are_named(name, rates, error, message):
    with pytest.raises(error, match=message):
        LEARNERS[name](**rates)


@pytest.mark.parametrize(
    ("kind", "option", "choices"),
    [
        (dl.DelayedOREPS, "estimator", "'delay-adapted', 'standard'"),
        (dl.DelayedUOBREPS, "trajectories", "'delayed', 'immediate'"),
        (dl.DelayedUOBFTRL, "solver", "'newton', 'cvxpy'"),
        (dl.DelayedHedge, "bounds", "'exact', 'relaxed'"),
    ],
)
def test_a_misspelt_option_lists_the_choices(kind, option, choices):
    with pytest.raises(ValueError, match=f"{option} is 'typo'. Choose from {choices}"):
        kind(**{option: "typo"})
