"""The solver for large sparse MDPs. Small ones are sent to it too, where a reference is cheap."""

import copy
import math
import pickle
import tracemalloc

import numpy as np
import pytest

import delaylearn as dl
from delaylearn.geometry import projection
from delaylearn.geometry.projector import Projector
from delaylearn.geometry.sparse import broyden, solve
from delaylearn.geometry.sparse.balance import Flows, measure
from delaylearn.geometry.sparse.network import is_large_and_sparse
from tests import reference
from tests.geometry.strategies import ladder


def use_sparse(monkeypatch, chosen):
    monkeypatch.setattr(projection, "is_large_and_sparse", lambda mdp, is_repeated: chosen)


def sparse_mdp(rng, shape, same_steps=False):
    """Each row leads to one or two states, and none to the last."""
    horizon, n_states, n_actions = shape
    chances = np.arange(n_states) < max(n_states - 1, 1)
    size = (n_states, n_actions) if same_steps else shape
    p = rng.multinomial(2, chances / chances.sum(), size) * rng.uniform(0.1, 1, (*size, n_states))
    return dl.MDP(p / p.sum(axis=-1, keepdims=True), rng.integers(n_states), horizon=horizon)


@pytest.fixture(scope="module")
def grid():
    task = dl.instances.gridworld(6, 7, horizon=9)
    assert is_large_and_sparse(task.mdp, False)
    return task


@pytest.fixture
def factorisations(monkeypatch):
    calls, factorise = [], solve.factorise
    monkeypatch.setattr(solve, "factorise", lambda *given: calls.append(1) or factorise(*given))
    return calls


def assert_optimal(found, log_w, mdp, tolerance):
    """q is an occupancy measure, and the slope of the divergence is the same towards any other."""
    p, start = mdp.transitions, mdp.initial_state
    np.testing.assert_allclose(found.q, reference.occupancy(found.policy, p, start), atol=1e-7)
    np.testing.assert_allclose(found.q, np.exp(found.log_q), rtol=1e-12, atol=1e-300)
    reached = reference.occupancy(np.ones(mdp.shape), p, start) > 0
    assert np.array_equal(found.log_q > -np.inf, reached)
    slope = np.where(reached, found.log_q - log_w, 0)
    least, most = (
        dl.values(dl.best_policy(mdp, sign * slope), mdp, slope)[0, start] for sign in (1, -1)
    )
    assert most - least < tolerance


@pytest.mark.parametrize("shape", [(1, 1, 3), (3, 4, 2), (4, 5, 1), (3, 1, 2), (4, 5, 3)])
@pytest.mark.parametrize("same_steps", [False, True])
def test_it_matches_a_literal_convex_program(monkeypatch, shape, same_steps):
    use_sparse(monkeypatch, True)
    rng = np.random.default_rng(0)
    mdp, weights = sparse_mdp(rng, shape, same_steps), rng.lognormal(size=shape)
    expected = reference.minimise(-np.log(weights) - 1, mdp.initial_state, p=mdp.transitions)
    np.testing.assert_allclose(dl.project(weights, mdp), expected, atol=1e-5)


@pytest.mark.parametrize("spread", [0, 1, 30, 3000, 1e6])
@pytest.mark.parametrize("seed", range(4))
def test_even_the_faintest_entry_agrees_with_the_dense_solver(monkeypatch, spread, seed):
    rng = np.random.default_rng(seed)
    mdp = sparse_mdp(rng, (6, 12, 3))
    log_w = spread * rng.normal(size=mdp.shape)
    dense = projection.project_logs(log_w, mdp)
    use_sparse(monkeypatch, True)
    found = projection.project_logs(log_w, mdp)
    assert_optimal(found, log_w, mdp, 1e-9 * (1 + spread))
    np.testing.assert_allclose(found.log_q, dense.log_q, atol=1e-8 * (1 + spread))
    np.testing.assert_allclose(found.policy, dense.policy, atol=1e-7)


def test_a_large_mdp_needs_few_factorisations_to_reach_cvxpy(grid, factorisations):
    weights = np.random.default_rng(0).lognormal(size=grid.mdp.shape)
    found = dl.project(weights, grid.mdp)
    assert 0 < len(factorisations) <= 3  # A wrong Jacobian would still converge, but slowly.
    np.testing.assert_allclose(found, dl.project(weights, grid.mdp, solver="cvxpy"), atol=1e-5)


def test_zero_weights_get_no_probability_and_leave_the_kept_factors_usable(monkeypatch, grid):
    rng, project = np.random.default_rng(0), Projector(grid.mdp).project
    whole = rng.normal(size=grid.mdp.shape)
    holed = np.where((rng.random(whole.shape) < 0.3) & (np.arange(4) > 0), -np.inf, whole)
    holed[-1, -1] = -np.inf
    found = [project(log_w).log_q for log_w in (whole, holed, whole)]
    use_sparse(monkeypatch, False)
    for log_q, log_w in zip(found, (whole, holed, whole), strict=True):
        np.testing.assert_allclose(log_q, projection.project_logs(log_w, grid.mdp).log_q, atol=1e-8)


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        ((0, 41, 0), np.nan, r"weights\[0, 41, 0\] is NaN"),
        ((8, 0, 0), np.inf, "is inf"),
        (3, 0.0, "whose weight is 0"),
    ],
)
def test_wrong_weights_are_refused(grid, where, value, message):
    weights = np.ones(grid.mdp.shape)
    weights[where] = value
    with pytest.raises(ValueError, match=message):
        dl.project(weights, grid.mdp)


@pytest.mark.parametrize("size", [1e18, 1e307])
def test_weights_beyond_float64_are_an_error_not_a_wrong_answer(grid, size):
    log_w = size * np.random.default_rng(0).normal(size=grid.mdp.shape)
    with pytest.raises(RuntimeError, match=r"did not converge.*lower eta"):
        dl.project(log_w, grid.mdp, log=True)


def problem_on(task, n_episodes):
    return dl.Problem(task.mdp, dl.instances.noisy_costs(task.cost, n_episodes), 2)


@pytest.mark.parametrize(("eta", "gamma"), [(0.02, 0.02), (1e4, 0.0)])
def test_a_run_is_the_dense_solvers_run(monkeypatch, grid, eta, gamma):
    learner, problem = dl.DelayedOREPS(eta=eta, gamma=gamma), problem_on(grid, 25)
    run = dl.play(learner, problem)
    use_sparse(monkeypatch, False)
    dense = dl.play(learner, problem)
    assert np.array_equal(run.actions, dense.actions)
    np.testing.assert_allclose(run.trace["q"], dense.trace["q"], atol=1e-6)


def test_a_learner_keeps_its_factors_for_many_episodes(grid, factorisations):
    dl.play(dl.DelayedOREPS(), problem_on(grid, 100), record=False)
    assert 0 < len(factorisations) < 15


def test_a_run_does_not_depend_on_what_was_solved_before(grid):
    learner, problem = dl.DelayedOREPS(), problem_on(grid, 20)
    fresh = dl.play(learner, pickle.loads(pickle.dumps(problem)))
    dl.play(dl.DelayedOREPS(eta=5.0), problem, seed=1)
    for used in (learner, copy.deepcopy(learner), pickle.loads(pickle.dumps(learner))):
        assert np.array_equal(dl.play(used, problem).policies, fresh.policies)


def test_small_or_dense_mdps_keep_the_dense_solver():
    assert not is_large_and_sparse(dl.instances.river().mdp, True)
    assert not is_large_and_sparse(dl.MDP(np.full((50, 2, 50), 1 / 50), horizon=10), True)


def test_cvxpy_takes_a_real_table_in_little_memory():
    rng = np.random.default_rng(0)
    mdp = dl.from_gymnasium("FrozenLake-v1", 12).mdp
    weights = rng.lognormal(size=mdp.shape)
    dl.project(np.ones((1, 1, 2)), dl.MDP(np.ones((1, 1, 2, 1))), solver="cvxpy")  # The imports.
    expected = dl.project(weights, mdp)
    tracemalloc.start()
    try:
        found = dl.project(weights, mdp, solver="cvxpy")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 30e6
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_a_queue_that_is_seldom_long_is_projected():
    p = np.zeros((25, 2, 25))
    for s, a, n in np.ndindex(25, 2, 5):
        p[s, a, min(max(s - a - 1, 0) + n, 24)] += 1e-3**n / math.factorial(n)
    mdp = dl.MDP(p / p.sum(axis=-1, keepdims=True), horizon=80)
    found, log_w = projection.project_logs(np.zeros(mdp.shape), mdp), np.zeros(mdp.shape)
    np.testing.assert_allclose(found.q, dl.occupancy(found.policy, mdp), atol=1e-7)
    v = found.potential
    optimal = log_w + v[:-1, :, None] - np.einsum("hsat,ht->hsa", mdp.transitions, v[1:])
    reached = found.log_q > -np.inf
    np.testing.assert_allclose(found.log_q[reached], optimal[reached], atol=1e-7)


def test_the_dense_solver_takes_over_where_the_sparse_one_stalls(monkeypatch, grid):
    weights = np.random.default_rng(0).lognormal(size=grid.mdp.shape)
    expected = dl.project(weights, grid.mdp)
    monkeypatch.setattr(solve, "factorise", lambda *_: None)
    np.testing.assert_allclose(dl.project(weights, grid.mdp), expected, atol=1e-9)


def test_a_stall_on_modest_weights_is_not_blamed_on_the_rate(monkeypatch, grid):
    monkeypatch.setattr(projection, "_by_newton", lambda *_, **__: (projection.STALLED, None))
    with pytest.raises(RuntimeError, match=r'did not converge.*horizon.*"cvxpy"'):
        dl.project(np.ones(grid.mdp.shape), grid.mdp)


def test_the_potentials_of_an_answer_give_it_again_with_no_work(grid, factorisations):
    log_w = np.random.default_rng(0).normal(size=grid.mdp.shape)
    first = projection.project_logs(log_w, grid.mdp)
    factorisations.clear()
    again = projection.project_logs(log_w, grid.mdp, start=first.potential)
    assert not factorisations
    assert np.array_equal(again.q, first.q)


def test_rough_weights_need_no_slower_way(monkeypatch):
    mdp = dl.from_gymnasium("FrozenLake8x8-v1", 12).mdp
    monkeypatch.setattr(projection, "_after_a_stall", lambda *_: pytest.fail("It stalled."))
    for seed in range(3):
        log_w = 30 * np.random.default_rng(seed).normal(size=mdp.shape)
        assert_optimal(projection.project_logs(log_w, mdp), log_w, mdp, 1e-7)


def test_steps_that_fail_leave_the_flows_of_the_best_point(monkeypatch, grid):
    gaps = []

    def watched(network, log_w, barrier, potential, factors, flows, tolerance):
        result = broyden.broyden(network, log_w, barrier, potential, factors, flows, tolerance)
        again = Flows(*map(np.empty_like, flows))
        measure(network, log_w, barrier, potential, again)
        gaps.append(np.abs(again.gap - flows.gap).max())
        return result

    monkeypatch.setattr(solve, "broyden", watched)
    dl.project(30 * np.random.default_rng(0).normal(size=grid.mdp.shape), grid.mdp, log=True)
    assert max(gaps) < 1e-9


def test_a_step_that_overshoots_is_shortened(monkeypatch, grid):
    def too_far(*given):
        direction, factors = factorise(*given)
        return 64 * direction, factors

    factorise, log_w = solve.factorise, np.random.default_rng(0).normal(size=grid.mdp.shape)
    monkeypatch.setattr(solve, "factorise", too_far)
    monkeypatch.setattr(projection, "_after_a_stall", lambda *_: pytest.fail("It stalled."))
    assert_optimal(projection.project_logs(log_w, grid.mdp), log_w, grid.mdp, 1e-7)


def test_a_ladder_whose_top_is_too_faint_for_the_sparse_solver_matches_cvxpy():
    mdp, weights = ladder(40, 0.01), np.ones((40, 40, 2))
    expected = dl.project(weights, mdp, solver="cvxpy")
    np.testing.assert_allclose(dl.project(weights, mdp), expected, atol=1e-4)


def gamblers_ruin(horizon):
    p = np.zeros((100, 2, 100))
    for s, a in np.ndindex(100, 2):
        stake = min(a + 1, s, 99 - s)
        p[s, a, s + stake] += 0.4
        p[s, a, s - stake] += 0.6
    return dl.MDP(p, 50, horizon=horizon)


@pytest.mark.parametrize("spread", [0, 1])
def test_a_search_that_crawls_soon_gives_way_to_a_fallback(factorisations, spread):
    mdp = gamblers_ruin(100)
    log_w = spread * np.random.default_rng(0).normal(size=mdp.shape)
    found = projection.project_logs(log_w, mdp)
    assert len(factorisations) < 40  # A search that runs to its limit takes 60 alone.
    assert_optimal(found, log_w, mdp, 1e-6)


@pytest.mark.parametrize(("size", "chance"), [(25, 0.01), (30, 0.1)])
def test_a_learner_starts_on_a_ladder_where_every_search_crawls(size, chance):
    mdp = ladder(size, chance)
    found = Projector(mdp).project(np.zeros(mdp.shape))
    np.testing.assert_allclose(found.q, dl.occupancy(found.policy, mdp), atol=1e-7)
