"""What a replay holds, against the run itself. tests/browser plays it."""

import html
import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv

import delaylearn as dl

RIVER = dl.instances.river()


def data_of(figure):
    return json.loads(html.unescape(re.search(r"data-figure='([^']*)'", figure.html)[1]))


def played(learner, task=RIVER, episodes=60, delays=7, **options):
    costs = dl.instances.switching_costs([task.cost, task.other_cost], episodes, period=20)
    return dl.play(learner, dl.Problem(task.mdp, costs, delays), **options)


def constant_estimate(feedback, then, now, gamma):
    return np.full(then.shape, 0.5)


def test_every_frame_of_a_short_run_is_that_episode():
    delays = dl.instances.geometric_delays(60, mean=6)
    run = played(dl.DelayedOREPS(eta=0.2, gamma=0.01), delays=delays)
    data, q, terms = data_of(dl.watch(run, layout="layers")), run.trace["q"], dl.decompose(run)
    reel, arrivals = data["runs"][0], np.arange(60) + delays
    assert data["episodes"] == list(range(1, 61))
    for name, curve in ({"regret": run.regret} | terms).items():
        if name in ("regret", "drift", "stability"):
            assert np.allclose(reel["curves"][name], curve, rtol=1e-4)
    for t, (visits, table, path, flight, report, named) in enumerate(reel["frames"]):
        assert np.allclose(np.divide(visits, 1000), q[t].ravel(), atol=6e-4)
        assert np.allclose(np.divide(reel["costs"][table], 100), run.problem.costs[t].ravel())
        assert (path[::2], path[1::2]) == (run.states[t].tolist(), run.actions[t].tolist())
        waiting = [k for k in range(t + 1) if arrivals[k] > t]
        assert flight[:2] == [len(waiting), sum(arrivals[k] >= 60 for k in waiting)]
        listed = [k - 1 for first, last in named for k in range(first, last + 1)]
        assert listed == (waiting if len(named) < 5 else waiting[: len(listed)])
        passed = [100 * (t - k) // delays[k] for k in waiting]
        assert sorted(code // 10 for code in flight[2:]) == sorted(passed)
        if not (landed := [k for k in range(t + 1) if arrivals[k] <= t]):
            assert report is None
            continue
        latest = [k for k in landed if arrivals[k] == max(arrivals[landed])]
        k, arrival = latest[0], arrivals[latest[0]]
        pairs = np.arange(3), run.states[k, :-1], run.actions[k]
        then, now, step = q[k][pairs], q[arrival][pairs], report[6]
        assert report[:3] == [k + 1, arrival + 1, len(latest)]
        assert np.allclose(report[4:6], [then, now], rtol=6e-3, atol=0)
        paid = run.problem.costs[k][pairs]
        cost, ratios = paid[step], np.maximum(then / now, now / then)
        if paid.any():
            assert cost > 0
            assert ratios[step] == pytest.approx(ratios[paid > 0].max())
        estimate = cost / (max(then[step], now[step]) + 0.01)
        shares = [(then - now)[step] * estimate, 0.2 * now[step] * estimate**2]
        assert np.allclose(report[7:], [cost, estimate, *shares], rtol=6e-3, atol=1e-7)


@pytest.mark.parametrize("task", [RIVER, dl.instances.gridworld()], ids=["river", "grid"])
def test_a_map_adds_up_the_visits_of_the_steps_and_averages_their_costs(task):
    run = played(dl.DelayedOREPS(eta=0.2), task, episodes=30)
    reel = data_of(dl.watch(run))["runs"][0]
    for t, (visits, table, *_) in enumerate(reel["frames"]):
        assert np.allclose(np.divide(visits, 1000), run.trace["q"][t].sum(0).ravel(), atol=6e-4)
        costs = np.divide(reel["costs"][table], 100)
        assert np.allclose(costs, run.problem.costs[t].mean(0).ravel(), atol=6e-3)


def test_with_unknown_transitions_a_report_shows_the_upper_bounds():
    run = played(dl.DelayedUOBREPS(eta=0.2))
    report = data_of(dl.watch(run))["runs"][0]["frames"][49][4]
    pairs = np.arange(3), run.states[42, :-1], run.actions[42]
    assert np.allclose(report[4:6], [run.trace["bound"][t][pairs] for t in (42, 49)], rtol=6e-3)
    assert report[4] != report[5]


@pytest.mark.parametrize(
    ("learner", "divisor", "bounds", "curves"),
    [
        (dl.DelayedOREPS(), "larger", False, {"drift", "stability"}),
        (dl.DelayedOREPS(estimator="standard"), "then", False, {"drift", "stability"}),
        (dl.DelayedUOBREPS(), "larger", True, {"drift", "stability"}),
        (dl.DelayedUOBFTRL(), "then", True, {"drift", "stability"}),
        (dl.DelayedHedge(), "then", True, {"drift"}),
        (dl.DAPO(), None, False, set()),
        (dl.Checked(dl.DelayedOREPS()), "larger", False, {"drift", "stability"}),
        (dl.DelayedOREPS(estimator=constant_estimate), None, False, {"drift", "stability"}),
    ],
)
def test_a_replay_claims_only_what_is_true_of_its_learner(learner, divisor, bounds, curves):
    reel = data_of(dl.watch(played(learner)))["runs"][0]
    assert (reel["divisor"], reel["bounds"]) == (divisor, bounds)
    assert set(reel["curves"]) == {"regret", *curves}
    assert bool(reel["missing"]) == (len(curves) < 2)


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda: dl.instances.bandit([0.1, 0.5, 0.9]), "bandit"),
        (lambda: dl.instances.river(6, 5), "river"),
        (lambda: dl.instances.gridworld(2, 6), "grid"),
        (lambda: dl.instances.gridworld(4, 3), "grid"),
        (lambda: dl.from_gymnasium("FrozenLake-v1", 3), "grid"),
        (lambda: dl.from_gymnasium(CliffWalkingEnv(), 3), "grid"),
        (lambda: dl.instances.random_mdp(3, 4, 4), "layers"),
        (lambda: dl.instances.random_mdp(3, 3, 2), "layers"),
        (dl.instances.combination_lock, "layers"),
        (lambda: dl.instances.random_mdp(2, 40, 3), "states"),
    ],
)
def test_the_drawing_is_read_from_the_transitions_alone(make, kind):
    task = make()
    scene = data_of(dl.watch(played(dl.DAPO(), task, episodes=3)))["runs"][0]["scene"]
    assert scene["kind"] == kind
    if kind == "grid":
        assert (scene["columns"], tuple(scene["actions"])) == (len(task.grid[0]), task.action_names)


def test_a_barriers_report_claims_no_share_of_the_stability():
    reel = data_of(dl.watch(played(dl.BarrierFTRL(eta=0.1, barrier=1), episodes=10)))["runs"][0]
    assert "stability" in reel["curves"]
    assert len(reel["frames"][-1][4][7:]) == 3  # The cost, the estimate and the drift.


def test_a_map_with_two_starts_is_drawn_as_its_grid():
    task = dl.from_gymnasium(FrozenLakeEnv(desc=["SFS", "FHF", "FFG"]), 6)
    scene = data_of(dl.watch(played(dl.DAPO(), task, episodes=3), task=task))["runs"][0]["scene"]
    assert (scene["kind"], scene["marks"]) == ("grid", ["S", "", "S", "", "H", "", "", "", "G"])


def test_any_task_can_be_replayed():
    grid = dl.instances.gridworld(3, 3)
    shapes = [(1, 1, 1), (1, 3, 40), (2, 1, 2), (2, 2, 2), (101, 2, 2), (2, 4, 4), (13, 9, 4)]
    tasks = [dl.instances.random_mdp(*shape) for shape in shapes]
    tasks += [replace(grid, grid=rows) for rows in [("S",), ("S..", "..."), ("S.......G",)]]
    tasks += [replace(grid, action_names=np.arange(4))]
    for task in tasks:
        run = played(dl.DAPO(), task, episodes=3, delays=1)
        assert data_of(dl.watch(run, task=task))["episodes"] == [1, 2, 3]


def test_a_large_mdp_shows_the_expected_visits_of_its_busiest_states():
    run = played(dl.DelayedOREPS(eta=0.2), dl.instances.random_mdp(3, 20, 2), episodes=30)
    reel = data_of(dl.watch(run))["runs"][0]
    shown, counts = reel["scene"]["states"], np.bincount(run.states[:, :-1].ravel(), minlength=20)
    assert counts[shown].min() >= np.delete(counts, shown).max()
    expected = run.trace["q"][29].sum(axis=(0, 2))[shown]
    assert np.allclose(np.divide(reel["frames"][29][0], 1000), expected, atol=6e-4)


def test_a_long_run_is_thinned_and_keeps_its_ends_and_its_landings():
    delays = dl.instances.batched_delays(14_000, 700)
    run = played(dl.DelayedOREPS(), episodes=14_000, delays=delays)
    for figure in (dl.watch(run, start=1234), dl.watch(run, run, start=1234, layout="layers")):
        data = data_of(figure)
        assert 100_000 < len(figure.html.encode()) < 305_000
        assert {1, 1234, 14_000, *range(700, 14_000, 700)} <= set(data["episodes"])
        assert data["runs"][0]["curves"]["regret"][-1] == pytest.approx(run.regret[-1], rel=1e-4)


def test_the_largest_grid_fits_too():
    run = played(dl.DAPO(), dl.instances.gridworld(10, 15, horizon=20), episodes=150)
    assert len(dl.watch(run).html.encode()) < 305_000


def test_a_shorter_run_waits_at_its_end():
    data = data_of(dl.watch(played(dl.DAPO(), episodes=5), played(dl.DAPO(), episodes=9)))
    short = data["runs"][0]
    assert data["episodes"][-1] == 9
    assert short["frames"][4:] == [short["frames"][4]] * 5


def test_a_lost_report_stays_in_flight():
    reel = data_of(dl.watch(played(dl.DelayedOREPS(), episodes=4, delays=[np.inf, 0, 1, 0])))
    assert [frame[3][:2] for frame in reel["runs"][0]["frames"]] == [[1, 1], [1, 1], [2, 1], [1, 1]]
    assert reel["runs"][0]["label"] == "DelayedOREPS, mean delay 0, 1 lost"


def test_a_lost_report_has_no_envelope_that_nears_its_landing():
    delays = np.where(np.arange(60) % 10, np.inf, 25)
    frames = data_of(dl.watch(played(dl.DelayedOREPS(), delays=delays)))["runs"][0]["frames"]
    waiting, lost, *envelopes = frames[-1][3]
    assert (waiting, lost) == (56, 56)
    assert sorted(code // 10 for code in envelopes) == [36, 76]


def test_the_default_titles_tell_wrapped_learners_apart():
    def titles(*learners, delays=7):
        runs = [played(learner, episodes=4, delays=delays) for learner in learners]
        return [reel["label"] for reel in data_of(dl.watch(*runs))["runs"]]

    assert titles(dl.Skipping(dl.Doubling(dl.DelayedOREPS())), dl.Checked(dl.DAPO())) == [
        "Skipping(Doubling(DelayedOREPS)), mean delay 7",
        "Checked(DAPO), mean delay 7",
    ]
    pair = [dl.Checked(dl.DelayedOREPS(estimator=e)) for e in ("standard", constant_estimate)]
    assert [title.split()[-1] for title in titles(*pair)] == ["(standard)", "(constant_estimate)"]
    assert titles(dl.DAPO(), delays=np.inf) == ["DAPO, 4 lost"]


def test_a_run_of_one_episode_can_be_watched():
    assert data_of(dl.watch(played(dl.DelayedOREPS(), episodes=1)))["episodes"] == [1]


def test_what_cannot_be_replayed_is_refused(tmp_path):
    run = played(dl.DAPO(), episodes=5)
    large = played(dl.DAPO(), dl.instances.random_mdp(2, 40, 3), episodes=2)
    for call, message in [
        (lambda: dl.watch(large, layout="layers"), r"S=40.*too large to draw"),
        (lambda: dl.watch(run, simple="no"), "True or False"),
        (lambda: dl.watch(played(dl.DelayedOREPS(), record=False)), "record=True"),
        (lambda: dl.watch(run, run.problem), "other has type Problem"),
        (lambda: dl.watch(run, run, labels="one"), "Give 2"),
        (lambda: dl.watch(run, labels=3), "labels is 3"),
        (lambda: dl.watch(run, start=6), "from 1 to 5"),
        (lambda: dl.watch(run, task=dl.instances.gridworld()), "was played on"),
        (lambda: dl.watch(run).save(tmp_path / "replay.gif"), r"\.html"),
        (lambda: dl.explorers.playground(delay=3001), "at most 3,000"),
        (lambda: dl.explorers.playground(eta=0), "Give a rate"),
        (lambda: dl.explorers.playground(pattern="late"), "Choose from"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            call()


def test_a_replay_needs_no_library_that_python_in_a_browser_lacks():
    script = """
import sys
import delaylearn as dl
tasks = dl.instances.river(), dl.instances.gridworld(), dl.instances.random_mdp(2, 3, 2)
runs = [
    dl.play(dl.DelayedOREPS(), dl.Problem(task.mdp, dl.instances.fixed_costs(task.cost, 9), 2))
    for task in tasks
]
for name in [*sys.modules, "matplotlib", "scipy", "pandas", "cvxpy", "IPython"]:
    if name.split(".")[0] in ("matplotlib", "scipy", "pandas", "cvxpy", "IPython"):
        sys.modules[name] = None
assert all("dl-watch" in dl.watch(run).html for run in runs)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
