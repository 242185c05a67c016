import numpy as np
import pytest
from hypothesis import given, settings

import delaylearn as dl
from delaylearn.geometry.confidence import intersect
from delaylearn.geometry.counts import current_set
from tests import reference
from tests.geometry.strategies import mdps_in_boxes
from tests.samples import Uniform, random_policy, random_problem

HALF = np.full((1, 2, 1, 2), 0.5)


@pytest.mark.parametrize("scale", [1.0, 0.01])
def test_the_box_is_the_papers_formula(scale):
    learner, problem = Uniform(), random_problem(delays=[0] * 3000)
    run = dl.play(learner, problem)
    counts = dl.VisitCounts(learner.setting, delta=0.1, confidence_scale=scale)
    for trajectory, _ in learner.told:
        counts.add(trajectory)
    seen = np.zeros((3, 3, 2, 3))
    np.add.at(seen, (np.arange(3), run.states[:, :-1], run.actions, run.states[:, 1:]), 1)
    box = counts.confidence_set()
    np.testing.assert_array_equal(counts.counts, seen)
    np.testing.assert_allclose(
        [box.lower, box.upper], reference.bernstein_box(seen, 3000, 0.1, scale)
    )
    np.testing.assert_allclose(counts.empirical_transitions()[0, 0], 1 / 3)
    assert box.contains(counts.empirical_transitions())
    assert scale < 1 or box.contains(problem.mdp)
    with pytest.raises(ValueError, match="does not fit"):
        counts.add(dl.Trajectory(0, [0, 1, 3, 0], [0, 0, 0]))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(mdps_in_boxes())
def test_the_upper_bound_is_valid_and_is_the_lps_value(drawn):
    mdp, box, rng = drawn
    policy = random_policy(rng, mdp.shape)
    bound = dl.upper_occupancy(policy, box)
    assert (bound >= dl.occupancy(policy, mdp) - 1e-12).all()
    expected = reference.upper_occupancy(policy, box.lower, box.upper, mdp.initial_state)
    np.testing.assert_allclose(bound, expected, atol=1e-7)


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        (HALF + 0.1, HALF - 0.1, "above its upper bound"),
        (HALF + 0.1, HALF + 0.2, r"lower\[0, 0, 0\] sums to 1.2"),
        (HALF - 0.2, HALF - 0.1, r"upper\[0, 0, 0\] sums to 0.8"),
        (HALF - 1, HALF, "Clip"),
        (HALF, HALF * np.nan, "NaN"),
        (HALF[0], HALF[0], r"not \(H, S, A, S\)"),
    ],
)
def test_an_empty_or_malformed_set_is_refused(lower, upper, message):
    with pytest.raises(ValueError, match=message):
        dl.ConfidenceSet(lower, upper)


def test_a_point_rounded_to_seven_digits_is_still_a_set():
    p = random_problem().mdp.transitions
    box = dl.ConfidenceSet(p.round(7), p.round(7))
    q = dl.project(np.ones(p.shape), box)
    np.testing.assert_allclose(q, dl.project(np.ones(p.shape), dl.ConfidenceSet(p, p)), atol=1e-6)


def test_an_empty_row_of_an_intersection_restarts_from_the_new_set():
    def rows(*intervals):
        lower = np.array([[low, 1 - high] for low, high in intervals]).reshape(HALF.shape)
        return dl.ConfidenceSet(lower, 1 - lower[..., ::-1])

    box, n_empty = intersect(rows((0.1, 0.5), (0.1, 0.2)), rows((0.3, 0.7), (0.6, 0.7)))
    expected = rows((0.3, 0.5), (0.6, 0.7))
    assert n_empty == 1
    np.testing.assert_allclose([box.lower, box.upper], [expected.lower, expected.upper])


def test_the_set_that_is_kept_up_to_date_is_the_one_that_is_copied():
    rng, sizes = np.random.default_rng(0), {"horizon": 2, "n_states": 3, "n_actions": 2}
    setting = dl.Setting(**sizes, initial_state=1, n_episodes=50, total_delay=0)
    counts = dl.VisitCounts(setting, confidence_scale=0.01)
    for k in range(50):
        counts.add(dl.Trajectory(k, rng.integers(3, size=3), rng.integers(2, size=2)))
        kept, copied = current_set(counts), counts.confidence_set()
        assert np.array_equal(kept._arranged(), copied._arranged())
        assert np.array_equal(kept.upper, copied.upper)
    assert copied.lower.any()
