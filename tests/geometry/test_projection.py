import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import delaylearn as dl
from delaylearn.geometry import projection
from delaylearn.geometry.optimism import best_expectations
from tests import reference
from tests.geometry.strategies import mdps_in_boxes
from tests.samples import box_around, random_transitions

quick = settings(max_examples=150, deadline=None, derandomize=True)
spreads = st.sampled_from([0.0, 1.0, 30.0, 3000.0])


@pytest.mark.parametrize("solver", ["newton", "cvxpy"])
@pytest.mark.parametrize("shape", [(1, 1, 3), (3, 3, 2), (4, 2, 3), (2, 5, 1)])
@pytest.mark.parametrize("width", [None, 0.05, 0.5])
def test_it_matches_a_literal_convex_program(solver, shape, width):
    rng, start = np.random.default_rng(0), shape[1] - 1
    p = random_transitions(rng, shape)
    if width is None:
        region, weights, given_as = dl.MDP(p, start), rng.lognormal(size=shape), {"p": p}
    else:
        region, weights = box_around(rng, p, width, start), rng.lognormal(size=p.shape)
        given_as = {"boxes": [(region.lower, region.upper)]}
    expected = reference.minimise(-np.log(weights) - 1, start, **given_as)
    np.testing.assert_allclose(dl.project(weights, region, solver=solver), expected, atol=1e-5)


def assert_flows_balance(q, start):
    np.testing.assert_allclose(q[0].sum(axis=(1, 2)), np.eye(q.shape[1])[start], atol=1e-8)
    np.testing.assert_allclose(q[1:].sum(axis=(2, 3)), q[:-1].sum(axis=(1, 2)), atol=1e-8)


def least_over_region(gradient, lower, upper, start):
    """The minimum of <q, gradient> over all occupancy measures, by backward induction."""
    value = np.zeros(gradient.shape[1])
    for h in reversed(range(len(gradient))):
        ahead = gradient[h] + value
        action_value = np.empty(ahead.shape[:2])
        for s, a in np.ndindex(action_value.shape):
            row = (h, slice(s, s + 1), slice(a, a + 1))
            action_value[s, a] = -best_expectations(
                -ahead[s, a][None], lower[row], upper[row]
            ).item()
        value = action_value.min(axis=1)
    return value[start]


@quick
@given(mdps_in_boxes(), spreads, st.booleans())
def test_optimality_conditions(drawn, spread, known):
    """The result is feasible, and no feasible direction lowers the divergence."""
    mdp, box, rng = drawn
    region, p = (mdp if known else box), mdp.transitions
    lower, upper = (p, p) if known else (box.lower, box.upper)
    log_w = spread * rng.normal(size=mdp.shape if known else p.shape)
    log_q = projection.project_logs(log_w, region).log_q
    q = np.exp(log_q)[..., None] * p if known else np.exp(log_q)
    assert_flows_balance(q, mdp.initial_state)
    pairs = q.sum(axis=3, keepdims=True)
    assert (q >= lower * pairs - 1e-9).all()
    assert (q <= upper * pairs + 1e-9).all()

    # An entry wrongly set to 0 would have the slope -inf, for which -1e5 stands in.
    slope = np.maximum(log_q - log_w, -1e5)
    slope = np.broadcast_to(slope[..., None], p.shape) if known else slope
    least = least_over_region(slope, lower, upper, mdp.initial_state)
    assert np.vdot(q, slope) == pytest.approx(least, abs=1e-6 * (1 + spread))


@settings(quick, max_examples=30)
@given(mdps_in_boxes(), st.booleans())
def test_zero_weights_get_no_probability(drawn, known):
    mdp, box, rng = drawn
    weights = rng.lognormal(size=mdp.shape)
    weights[..., 1:] *= rng.random(weights[..., 1:].shape) < 0.5
    if not known:
        weights = weights[..., None] * (mdp.transitions > 0)
    q = dl.project(weights, mdp if known else box)
    assert not q[weights == 0].any()
    np.testing.assert_allclose(
        q, dl.project(weights, mdp if known else box, solver="cvxpy"), atol=1e-4
    )


def test_an_occupancy_measure_is_its_own_projection():
    rng = np.random.default_rng(0)
    mdp = dl.MDP(random_transitions(rng, (4, 3, 2)))
    q = dl.occupancy(rng.dirichlet([1, 1], (4, 3)), mdp)
    np.testing.assert_allclose(dl.project(q, mdp), q, atol=1e-12)


def test_tiny_entries_stay_exact_when_bounds_add_up_to_one():
    upper = np.broadcast_to([0.5, 0.5, 1.0], (1, 3, 1, 3))
    log_w = np.broadcast_to([0.0, -1.0, -1000.0], upper.shape).copy()
    log_q = projection.project_logs(log_w, dl.ConfidenceSet(0 * upper, upper)).log_q
    np.testing.assert_allclose(log_q[0, 0, 0], np.log(0.5) + np.array([0, 0, -999]))


def test_a_stalled_solve_is_finished_in_stages(monkeypatch):
    rng = np.random.default_rng(0)
    box = box_around(rng, random_transitions(rng, (4, 3, 2)), 0.2)
    log_w = 300 * rng.normal(size=box.lower.shape)
    expected, solve = dl.project(log_w, box, log=True), projection.solve

    def stalls_from_cold(weights, *others):
        if np.abs(weights).max() > 2 and not others[-1].any():
            return projection.STALLED
        return solve(weights, *others)

    monkeypatch.setattr(projection, "solve", stalls_from_cold)
    np.testing.assert_allclose(dl.project(log_w, box, log=True), expected, atol=1e-8)


def test_weights_beyond_float64_are_an_error_not_a_wrong_answer():
    rng = np.random.default_rng(0)
    mdp = dl.MDP(random_transitions(rng, (5, 4, 2)))
    with pytest.raises(RuntimeError, match=r"did not converge.*lower eta"):
        dl.project(1e18 * rng.normal(size=mdp.shape), mdp, log=True)


@pytest.mark.parametrize("solver", ["newton", "cvxpy"])
@pytest.mark.parametrize(
    ("value", "log", "message"),
    [
        (-1.0, False, r"weights\[0, 0, 0\] is -1.0.*log=True"),
        (np.nan, False, "is NaN"),
        (np.inf, True, "is inf"),
        (0.0, False, "whose weight is 0"),
    ],
)
def test_wrong_weights_are_refused(solver, value, log, message):
    mdp = dl.MDP(np.full((2, 2, 2, 2), 0.5))
    with pytest.raises(ValueError, match=message):
        dl.project(np.full(mdp.shape, value), mdp, log=log, solver=solver)


def test_wrong_shapes_regions_and_solvers_are_refused():
    p = np.full((2, 2, 2, 2), 0.5)
    with pytest.raises(ValueError, match=r"not \(2, 2, 2, 2\)"):
        dl.project(p[0], dl.ConfidenceSet(p, p))
    with pytest.raises(TypeError, match="MDP or a ConfidenceSet"):
        dl.project(p[0], p)
    with pytest.raises(ValueError, match="Choose from 'newton', 'cvxpy'"):
        dl.project(p[0], dl.MDP(p), solver="Newton")


def test_a_large_sparse_mdp_takes_few_newton_steps_to_the_reference():
    mdp = dl.instances.gridworld(4, 4, horizon=6, slip=0.0).mdp
    log_weights = np.random.default_rng(0).normal(size=mdp.shape)
    evaluations, found = projection._by_newton(log_weights, mdp)
    assert 0 < evaluations < 10  # A wrong Jacobian would still converge, but slowly.
    expected = dl.project(log_weights, mdp, log=True, solver="cvxpy")
    np.testing.assert_allclose(found.q, expected, atol=1e-5)


def test_a_set_in_which_few_rows_bind_takes_few_newton_steps_to_the_reference():
    rng = np.random.default_rng(0)
    lower, upper = np.zeros((3, 6, 3, 6)), np.ones((3, 6, 3, 6))
    lower[:, 0, :2, 0], upper[:, 0, :2, 1] = 0.8, 0.01
    log_weights = rng.normal(size=lower.shape)
    log_weights[:, 0, :2] += 4  # So that these rows carry most of the flow.
    evaluations, found = projection._by_newton(log_weights, dl.ConfidenceSet(lower, upper))
    assert 0 < evaluations < 10
    expected = reference.minimise(-log_weights - 1, 0, boxes=[(lower, upper)])
    np.testing.assert_allclose(np.exp(found.log_q), expected, atol=1e-5)
