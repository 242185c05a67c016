"""BarrierFTRL against cvxpy and O-REPS, and its terms against their definitions."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import wrightomega

import delaylearn as dl
from delaylearn.geometry import projection
from delaylearn.geometry.newton.barrier import bend
from delaylearn.learners.barrier import barrier_rates
from tests import reference
from tests.geometry.strategies import ladder
from tests.samples import OVERTAKING, ragged_delays, random_problem


def falling(k, waited):
    return 2 / math.sqrt(1 + k + waited)


def leader_by_cvxpy(mdp, loss, eta, barrier):
    reached = reference.occupancy(np.ones(mdp.shape), mdp.transitions, mdp.initial_state) > 0
    pairs = np.argwhere(reached)
    flow = np.zeros((mdp.horizon + 1, mdp.n_states, len(pairs)))
    for i, (h, s, a) in enumerate(pairs):
        flow[h, s, i] += 1
        flow[h + 1, :, i] -= mdp.transitions[h, s, a]
    source = np.zeros(mdp.shape[:2])
    source[0, mdp.initial_state] = 1
    q, nodes = cp.Variable(len(pairs)), reached.any(axis=2)
    objective = loss[reached] @ q - cp.sum(cp.entr(q)) / eta - barrier * cp.sum(cp.log(q))
    cp.Problem(cp.Minimize(objective), [flow[:-1][nodes] @ q == source[nodes]]).solve(
        solver="CLARABEL", tol_gap_abs=1e-10, tol_gap_rel=1e-10
    )
    result = np.zeros(mdp.shape)
    result[reached] = q.value
    return result


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(("eta", "barrier", "gamma"), [(0.3, 1.0, 0.0), (falling, 0.05, 0.1)])
def test_each_q_is_the_leader_on_the_costs_that_have_arrived(
    monkeypatch, sparse, eta, barrier, gamma
):
    monkeypatch.setattr(projection, "is_large_and_sparse", lambda mdp, is_repeated: sparse)
    mdp = dl.instances.gridworld(2, 2, horizon=3).mdp
    costs = np.random.default_rng(0).random((len(OVERTAKING), *mdp.shape))
    problem = dl.Problem(mdp, costs, OVERTAKING)
    run = dl.play(dl.BarrierFTRL(eta=eta, barrier=barrier, gamma=gamma), problem)
    q, steps = run.trace["q"], np.arange(mdp.horizon)
    for k in (0, 5, 9, 13):
        loss = np.zeros(mdp.shape)
        for j in np.flatnonzero(problem.arrivals < k):
            path = steps, run.states[j, :-1], run.actions[j]
            loss[path] += costs[j][path] / (q[j][path] + gamma)
        waited = sum(j <= t < j + d for j, d in enumerate(OVERTAKING) for t in range(k))
        rate = eta(k, waited) if callable(eta) else eta
        assert run.trace["eta"][k] == rate
        np.testing.assert_allclose(q[k], leader_by_cvxpy(mdp, loss, rate, barrier), atol=2e-5)
        np.testing.assert_allclose(dl.occupancy(run.policies[k], mdp), q[k], atol=1e-9)


def test_with_no_barrier_it_is_oreps_with_the_standard_estimator_term_for_term():
    problem = random_problem(delays=ragged_delays(60))
    ours = dl.play(dl.BarrierFTRL(eta=0.2, barrier=0, gamma=0.05), problem)
    theirs = dl.play(dl.DelayedOREPS(eta=0.2, gamma=0.05, estimator="standard"), problem)
    assert (ours.eta, ours.gamma) == (0.2, 0.05)
    np.testing.assert_allclose(ours.policies, theirs.policies, atol=1e-8)
    found, expected = dl.decompose(ours), dl.decompose(theirs)
    assert found.keys() == expected.keys()
    for name, term in expected.items():
        np.testing.assert_allclose(found[name], term, atol=1e-6, err_msg=name)


def test_the_default_rates_are_the_published_ones_for_the_longest_wait_so_far():
    run = dl.play(dl.BarrierFTRL(), random_problem((2, 3, 2), [0, 3, 0, 0, 0, 0]))
    longest = np.array([1, 1, 1, 2, 3, 3, 3])
    np.testing.assert_allclose(run.trace["barrier"], 128 * 2 * longest)
    ceiling = math.log(6) / (96 * 12 * np.sqrt(6 * longest + longest**2))
    np.testing.assert_allclose(run.trace["eta"], ceiling)
    assert run.eta is None
    assert barrier_rates((2, 3, 2), 10**9 - 1, 10**9, 3)[0] == math.sqrt(math.log(6) / 7e9)


@pytest.mark.parametrize("options", [{}, {"eta": 0.3, "barrier": 1}, {"eta": falling}])
def test_the_terms_are_those_of_its_regulariser(options):
    problem = random_problem(delays=ragged_delays(40))
    run = dl.play(dl.BarrierFTRL(**options), problem)
    terms, estimates = dl.decompose(run), dl.analysis.estimates(run)
    reached = run.trace["q"][0] > 0
    q, eta, barrier = run.trace["q"][:, reached], run.trace["eta"], run.trace["barrier"]
    np.testing.assert_allclose(sum(terms[name] for name in terms.parts), run.regret, atol=1e-7)

    def regulariser(k, x):
        return x @ np.log(x) / eta[k] - barrier[k] * np.log(x).sum()

    best = problem.best_occupancy()[reached]
    u = best + (q[0] - best) / 40
    penalty = regulariser(40, u) - regulariser(0, q[0]) + (u - best) @ estimates.sum(0)[reached]
    stability = 0.0
    for k in range(40):
        loss = estimates[problem.arrivals == k].sum(axis=0)[reached]
        stability += (loss**2 / (1 / (eta[k] * q[k]) + barrier[k] / q[k] ** 2)).sum()
        penalty += regulariser(k, q[k + 1]) - regulariser(k + 1, q[k + 1])
    assert terms["stability"][-1] == pytest.approx(stability)
    assert terms["penalty"][-1] == pytest.approx(penalty)
    assert terms["reg"][-1] <= penalty + stability


def test_a_subclass_with_another_update_gets_no_penalty_or_stability():
    class Forgetful(dl.BarrierFTRL):
        def update(self, trajectory, arrived):
            self._loss *= 0.5
            super().update(trajectory, arrived)

    with pytest.warns(UserWarning, match="leaves out penalty, stability"):
        assert "drift" in dl.decompose(dl.play(Forgetful(), random_problem()))


def test_bend_is_exact_over_the_whole_range():
    t = np.r_[np.linspace(-45, 45, 901), 10.0 ** np.arange(2, 300, 7)]
    found = [bend(-it, 0.0) for it in t]
    np.testing.assert_allclose(found, -np.log(wrightomega(t)), rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize(("size", "chance"), [(8, 0.01), (30, 0.1)])
@pytest.mark.parametrize("barrier", [1e-9, 100.0])
def test_states_that_are_very_rare_meet_the_optimality_condition(size, chance, barrier):
    mdp = ladder(size, chance)
    log_w = np.random.default_rng(0).normal(size=mdp.shape)
    log_q, q, policy, v = projection.project_logs(log_w, mdp, barrier=barrier)
    np.testing.assert_allclose(dl.occupancy(policy, mdp), q, rtol=1e-7)
    z = log_w + v[:-1, :, None] - np.einsum("hsat,ht->hsa", mdp.transitions, v[1:])
    np.testing.assert_allclose(log_q[q > 0] - barrier / q[q > 0], z[q > 0], rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("sparse", [False, True])
def test_newtons_method_needs_few_steps(monkeypatch, sparse):
    monkeypatch.setattr(projection, "is_large_and_sparse", lambda mdp, is_repeated: sparse)
    mdp = dl.instances.gridworld(3, 3, horizon=5).mdp
    log_w = np.random.default_rng(0).normal(size=mdp.shape)
    work, _ = projection._by_newton(log_w, mdp, 0.1)
    assert 0 < work < (5 if sparse else 12)  # A wrong Jacobian would still converge, but slowly.


@pytest.mark.parametrize(
    ("eta", "barrier"), [(1e-300, 1.0), (1e4, 1e-6), (1e4, 1e6), (50.0, 0.0), (0.1, 1e-300)]
)
def test_extreme_rates_give_occupancy_measures(eta, barrier):
    problem = random_problem(delays=ragged_delays(40))
    run = dl.play(dl.BarrierFTRL(eta=eta, barrier=barrier), problem)
    played = dl.occupancy(run.policies[-1], problem.mdp)
    np.testing.assert_allclose(run.trace["q"][-2], played, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"barrier": -1}, ValueError, "barrier is -1"),
        ({"eta": "0.1"}, TypeError, "eta is '0.1'"),
        ({"eta": lambda k, waited: 1 - k}, ValueError, r"eta\(1, 1\) is 0"),
        ({"eta": lambda k: 0.1}, TypeError, r"function\(k, waited\)"),
        ({"eta": 1e300, "barrier": 1e300}, FloatingPointError, "Lower eta"),
    ],
)
def test_wrong_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        dl.play(dl.BarrierFTRL(**options), random_problem())
