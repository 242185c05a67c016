"""Live use: a bad report is refused by name, and the learner goes on as if it had never come."""

import pickle

import numpy as np
import pytest

import delaylearn as dl
from tests.samples import ragged_delays, random_problem

RIVER = dl.instances.river()
SIZES = {"horizon": 3, "n_states": 3, "n_actions": 2, "initial_state": 0, "n_episodes": 100}
SETTING = dl.Setting(**SIZES, total_delay=500, mdp=RIVER.mdp)
KINDS = [dl.DelayedOREPS, dl.DelayedUOBREPS, dl.DelayedHedge, lambda: dl.Doubling(dl.DAPO())]


def path(episode, states=(0, 0, 0, 0), actions=(0, 0, 0)):
    return dl.Trajectory(episode, np.array(states), np.array(actions))


def report(episode, costs=(0.5, 0.2, 0.9), **where):
    return dl.Feedback(path(episode, **where), np.array(costs))


def after_two_episodes(learner):
    learner.start(SETTING, np.random.default_rng(0))
    learner.update(path(0), [report(0)])
    learner.update(path(1), [])
    return learner


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("played", "bad", "message"),
    [
        (path(2), report(2, [0, 40, 0]), r"episode 2, costs\[1\] is 40.0, outside"),
        (path(2), report(2, [0, np.nan, 0]), r"episode 2, costs\[1\] is NaN"),
        (path(2), report(2, [0, None, 0]), r"episode 2, costs\[1\] is None"),
        (path(2), report(2, [0.5]), r"episode 2, costs has shape \(1,\)"),
        (path(2), report(0), "episode 0, which has been reported already"),
        (path(2), report(1), "episode 1 comes twice"),
        (path(2), report(3), "episode 3, which has not been played"),
        (path(2), report(2, actions=(0, 1, 0)), "but that episode had"),
        (path(2), (2, [0.5] * 3), "not Feedback"),
        (path(1), report(2), "episode 1 has been played"),
        (path(2, actions=(0, -1, 0)), report(2), r"episode 2, actions\[1\] is -1"),
        (path(2, actions=(0, 2, 0)), report(2), r"actions\[1\] is 2"),
        (path(2, states=(0, 0, 0)), report(2), r"states has shape \(3,\)"),
        (path(2, states=(1, 0, 0, 0)), report(2), "episodes start in 0"),
        (path(2, states=(0, 0, 2, 1)), report(2), "action 0 cannot lead there"),
    ],
)
def test_a_bad_report_is_refused_and_changes_nothing(kind, played, bad, message):
    checked, alone = after_two_episodes(dl.Checked(kind())), after_two_episodes(kind())
    before = pickle.dumps(checked)
    with pytest.raises(ValueError, match=message):
        checked.update(played, [report(1), bad])
    assert pickle.dumps(checked) == before
    for learner in (checked, alone):
        learner.update(path(2), [report(1), report(2)])
    assert np.array_equal(checked.policy(), alone.policy())


def test_lists_any_order_and_reused_buffers_are_all_safe():
    checked, alone = (after_two_episodes(it) for it in (dl.Checked(dl.DAPO()), dl.DAPO()))
    buffer = path(2)
    checked.update(buffer, [])
    buffer.actions[:] = 1
    checked.policy()[:] = 0.5
    listed = [dl.Feedback(dl.Trajectory(k, [0] * 4, [0.0] * 3), [0.5, 0.2, 0.9]) for k in (2, 1)]
    checked.update(path(3), iter(listed))
    alone.update(path(2), [])
    alone.update(path(3), [report(1), report(2)])
    assert np.array_equal(checked.policy(), alone.policy())


def test_an_episode_that_was_refused_leaves_a_gap_that_does_no_harm():
    skipping = after_two_episodes(dl.Checked(dl.Skipping(dl.DelayedOREPS(), threshold=2)))
    skipping.update(path(7), [report(7)])
    assert skipping.snapshot()["skipped"] == 1


@pytest.mark.parametrize("is_asked", [True, False])
def test_an_action_that_the_policy_never_takes_is_refused_before_it_divides_by_zero(is_asked):
    checked = dl.Checked(dl.DelayedOREPS(eta=1e4, gamma=0))
    checked.start(SETTING, np.random.default_rng(0))
    checked.update(path(0), [report(0)])
    assert (checked if is_asked else checked.learner).policy()[0, 0, 0] == 0
    with pytest.raises(ValueError, match="never takes"):
        checked.update(path(2), [report(2)])


def test_a_learner_that_is_not_ready_is_not_played():
    checked = dl.Checked(dl.DelayedOREPS(estimator=lambda *_: None))
    with pytest.raises(RuntimeError, match="start"):
        checked.policy()
    with pytest.raises(ValueError, match="total_delay is inf"):
        checked.start(dl.Setting(**SIZES, total_delay=np.inf), np.random.default_rng(0))
    with pytest.raises(TypeError, match="the estimator"):
        after_two_episodes(checked)
    with pytest.raises(RuntimeError, match="halfway through the update of episode 0"):
        checked.policy()


@pytest.mark.parametrize("kind", [dl.DelayedOREPS, dl.DelayedUOBFTRL, dl.DelayedHedge])
def test_under_play_it_gives_the_same_run_terms_and_bounds(kind):
    problem = random_problem((2, 2, 2), ragged_delays(30))
    checked, alone = (dl.play(it, problem) for it in (dl.Checked(kind(delta=0.3)), kind(delta=0.3)))
    np.testing.assert_equal(dl.decompose(checked), dl.decompose(alone))
    assert dl.analysis.term_bounds(checked) == dl.analysis.term_bounds(alone)


@pytest.mark.parametrize("kind", [dl.DelayedUOBREPS, lambda: dl.Skipping(dl.DelayedOREPS())])
def test_a_setting_may_hold_floats_as_a_sum_of_delays_from_times_is(kind):
    checked, floats = dl.Checked(kind()), {name: float(size) for name, size in SIZES.items()}
    setting = dl.Setting(**floats, total_delay=np.float64(500), mdp=RIVER.mdp)
    checked.start(setting, np.random.default_rng(0))
    checked.update(path(0), [report(0)])
    checked.update(path(1), [])
    assert np.array_equal(checked.policy(), after_two_episodes(kind()).policy())


def test_the_line_that_converts_a_report_can_be_run():
    checked = after_two_episodes(dl.Checked(dl.DelayedOREPS()))
    with pytest.raises(ValueError, match=r"episode 2, costs\[0\].*`np.asarray\(costs, dtype"):
        checked.update(path(2), [report(2, ["0.5"] * 3)])
    with pytest.raises(ValueError, match=r"episode 2, states is an iterator.*`list\(states\)`"):
        checked.update(dl.Trajectory(2, iter([0] * 4), [0] * 3), [])


def test_around_skipping_it_forgets_lost_reports_and_lets_a_very_late_one_pass():
    checked, sizes = after_two_episodes(dl.Checked(dl.Skipping(dl.DelayedOREPS(), 3))), []
    for k in range(2, 200):
        checked.update(path(k), [])
        sizes.append(len(pickle.dumps(checked)))
    assert sizes[-1] <= sizes[20]
    before = checked.policy()
    checked.update(path(200), [report(5)])
    np.testing.assert_allclose(checked.policy(), before)
    checked.update(path(201), [report(200)])
    with pytest.raises(ValueError, match="episode 200, which has been reported already"):
        checked.update(path(202), [report(200)])
    with pytest.raises(ValueError, match="but that episode had"):
        checked.update(path(202), [report(199, actions=(0, 1, 0))])
