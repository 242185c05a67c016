import dataclasses

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import same_color
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose, assert_array_equal

import delaylearn as dl
from delaylearn import plots
from tests.samples import Uniform, random_problem

RIVER = dl.instances.river()
T_2 = 0.95 * (2 / (1 - 0.95**2)) ** 0.5  # Student's 97.5% point, with two degrees of freedom.
GO_RIGHT = dl.occupancy(np.broadcast_to([0, 1], (3, 3, 2)), RIVER.mdp)


@pytest.fixture(scope="module")
def runs():
    return [dl.play(dl.DelayedOREPS(eta=0.5), random_problem(), seed=seed) for seed in range(3)]


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def shaded(ax):
    """The lower and upper edge of the first band."""
    x, y = ax.collections[0].get_paths()[0].vertices.T
    return np.array([(y[x == at].min(), y[x == at].max()) for at in np.unique(x)]).T


@pytest.mark.parametrize(
    "draw",
    [
        lambda run, **ax: plots.band([1, 2], [3, 4], **ax),
        lambda run, **ax: plots.regret(run, **ax),
        lambda run, **ax: plots.terms(dl.decompose(run), **ax),
        lambda run, **ax: plots.timeline(run.problem, **ax),
        lambda run, **ax: plots.outstanding(run.problem, **ax),
        lambda run, **ax: plots.occupancy(GO_RIGHT, RIVER, **ax),
    ],
    ids=["band", "regret", "terms", "timeline", "outstanding", "occupancy"],
)
def test_each_plot_draws_on_the_axes_given_or_on_a_new_figure(draw, runs):
    plots.use_style()
    figure, (given, other) = plt.subplots(1, 2)
    assert draw(runs[0], ax=given) is given
    assert (given.has_data(), other.has_data(), len(plt.get_fignums())) == (True, False, 1)
    figure.canvas.draw()
    assert draw(runs[0]).figure is not figure
    with pytest.raises(TypeError, match=r"Pass one Axes, such as axes\[0\]"):
        draw(runs[0], ax=np.array([given, other]))


@pytest.mark.parametrize(
    ("spread", "low", "high"),
    [
        ("std", [0, 4], [6, 4]),
        ("sem", [3 - 3**0.5, 4], [3 + 3**0.5, 4]),
        ("interval", [3 - T_2 * 3**0.5, 4], [3 + T_2 * 3**0.5, 4]),
        ("range", [0, 4], [6, 4]),
    ],
)
def test_a_band_is_the_mean_and_its_spread(spread, low, high):
    ax = plots.band([10, 20], [[0, 4], [3, 4], [6, 4]], spread=spread)
    assert_allclose(ax.lines[0].get_xydata(), [[10, 3], [20, 4]])
    assert_allclose(shaded(ax), [low, high], atol=1e-12)


def test_a_long_curve_is_thinned_but_keeps_its_ends_and_peaks():
    curve = np.zeros(1_000_003)
    curve[[123_457, 900_001]] = 5, -2
    x, y = plots.band(np.arange(len(curve)), curve).lines[0].get_data()
    assert len(x) < 2000
    assert {0, 123_457, 900_001, 1_000_002} <= set(x)
    assert_array_equal(y, curve[x.astype(int)])


def test_regret_is_the_mean_over_seeds_from_episode_one(runs):
    regrets = np.array([run.regret for run in runs])
    ax = plots.regret(runs, spread="range")
    assert_allclose(ax.lines[0].get_data(), [np.arange(1, 15), regrets.mean(axis=0)])
    assert_allclose(shaded(ax), [regrets.min(axis=0), regrets.max(axis=0)])


def test_a_students_learner_is_drawn_beside_ours_in_another_colour(runs):
    mine = dl.play(Uniform(), random_problem())
    ax = plots.regret({"mine": mine, "Delayed O-REPS": runs})
    drawn = lines(ax)
    assert [text.get_text() for text in ax.get_legend().texts] == ["mine", "Delayed O-REPS"]
    assert_allclose(drawn["mine"].get_ydata(), mine.regret)
    assert same_color(drawn["Delayed O-REPS"].get_color(), plots.COLORS["O-REPS"])
    assert not same_color(drawn["mine"].get_color(), plots.COLORS["O-REPS"])


def test_terms_are_drawn_in_their_colours_with_the_regret_they_add_up_to(runs):
    terms = dl.decompose(runs[0])
    drawn = lines(plots.terms(terms))
    assert_allclose(drawn.pop("regret").get_ydata(), runs[0].regret, atol=1e-9)
    assert list(drawn) == ["est", "bias1", "bias2", "drift", "reg"]
    for name, line in drawn.items():
        assert_allclose(line.get_ydata(), terms[name])
        assert same_color(line.get_color(), plots.COLORS[name])


def test_chosen_terms_are_averaged_over_seeds():
    drawn = lines(plots.terms([{"a": [0, 2], "b": [9, 9]}, {"a": [2, 4], "b": [9, 9]}], "a"))
    assert list(drawn) == ["a"]
    assert_allclose(drawn["a"].get_ydata(), [1, 3])


def test_the_timeline_joins_each_episode_to_its_arrival():
    drawn = lines(plots.timeline([2, 0, 5, 0]))
    assert drawn["played"].get_xdata().tolist() == [1, 2, 3, 4]
    assert drawn["costs arrive"].get_xydata().tolist() == [[3, 1], [2, 2], [4, 4]]
    assert drawn["never arrive"].get_ydata().tolist() == [3]


@pytest.mark.parametrize(
    ("episodes", "ticks"), [(1, [1]), (4, [1, 2, 3, 4]), (20, [5, 10, 15, 20])]
)
def test_the_timeline_labels_only_episodes_that_exist(episodes, ticks):
    assert plots.timeline([1] * episodes).get_yticks().tolist() == ticks


def test_outstanding_feedback_is_counted_after_each_episode():
    line = plots.outstanding([2, 0, 5, 1, 0]).lines[0]
    assert line.get_xydata().tolist() == [[1, 1], [2, 1], [3, 1], [4, 2], [5, 1]]


@pytest.mark.parametrize("q", [GO_RIGHT, GO_RIGHT[..., None] * RIVER.mdp.transitions])
def test_the_graph_shows_the_probability_of_each_state_at_each_step(q):
    ax = plots.occupancy(q, RIVER)
    numbers = {
        text.get_position(): text.get_text() for text in ax.texts if text.get_position()[0] < 4
    }
    assert numbers == {
        (1, 0): "1.00",
        (2, 0): "0.10",
        (2, 1): "0.90",
        (3, 0): "0.01",
        (3, 1): "0.18",
        (3, 2): "0.81",
    }
    edges = ax.collections[0]
    assert_allclose([curve[-1] for curve in edges.get_segments()[:2]], [[2, 0], [2, 1]], atol=1e-9)
    assert edges.get_linewidths()[1] > 5 * edges.get_linewidths()[0]


def test_the_grid_shows_visits_and_the_way_taken():
    task = dl.instances.gridworld(2, 3, horizon=4, slip=0)
    right_right_down_down = np.broadcast_to(np.eye(4)[[2, 2, 1, 1], None], task.mdp.shape)
    ax = plots.occupancy(dl.occupancy(right_right_down_down, task.mdp), task)
    assert_allclose(ax.images[0].get_array(), [[1, 1, 1], [0, 0, 1]])
    arrows = {
        (x, y): (np.sign(right), np.sign(down))
        for quiver in ax.findobj(Quiver)
        for x, y, right, down in zip(quiver.X, quiver.Y, quiver.U, quiver.V, strict=True)
        if right or down
    }
    assert arrows == {(0, 0): (1, 0), (1, 0): (1, 0), (2, 0): (0, 1)}


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: plots.band([1, 2], [[1, 2, 3]]), r"samples has shape \(1, 3\)"),
        (lambda: plots.band([1, 2], [1, np.nan]), r"samples\[1\] is nan"),
        (lambda: plots.band([1], [1], spread="sd"), "Choose from 'std', 'sem', 'range'"),
        (lambda: plots.regret([]), "runs is empty"),
        (lambda: plots.regret({"mine": [np.zeros(3)]}), r"runs\['mine'\].*use band"),
        (lambda: plots.terms({"drift": [1]}, "drfit"), "Choose from 'drift'"),
        (lambda: plots.terms([{"a": [1]}, {"a": [1, 2]}]), "need one shape"),
        (lambda: plots.timeline([1, -1]), r"delays\[1\] is -1"),
        (lambda: plots.occupancy(np.full((3, 3, 2), 0.5), RIVER), "For a policy, pass"),
        (lambda: plots.occupancy(GO_RIGHT, RIVER, layout="grid"), "there is none"),
        (lambda: plots.occupancy(GO_RIGHT, "river"), "Pass a Task or an MDP"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_no_empty_figure(draw, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        draw()
    assert not plt.get_fignums()


def test_a_sweep_is_drawn_by_learner_or_by_problem(runs):
    learners = {"fast": dl.DelayedOREPS(eta=0.5), "uniform": Uniform()}
    result = dl.sweep(learners, {"a": runs[0].problem, "b": runs[0].problem}, 3, points=5)
    ax = plots.regret(result.select(problems=["a"]), spread="interval")
    assert list(lines(ax)) == ["fast", "uniform"]
    episodes, mean = lines(ax)["fast"].get_data()
    assert (len(episodes), episodes[-1]) == (5, runs[0].problem.n_episodes)
    assert_allclose(mean, np.mean([run.regret[episodes.astype(int) - 1] for run in runs], axis=0))
    interval = result.interval()
    assert_allclose(shaded(ax)[:, -1], [interval.low[0, 0], interval.high[0, 0]])
    assert list(lines(plots.regret(result.select(["fast"])))) == ["a", "b"]
    with pytest.raises(ValueError, match=r"select\(problems=\['a'\]\)"):
        plots.regret(result)


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        ({"action_names": np.array(list("abcd")), "grid": None}, list("abcd")),
        ({"action_names": [[0], 1, "$x^$", "$x$"], "grid": ("",)}, ["[0]", "1", r"\$x^\$", "$x$"]),
        ({"action_names": [[0], [1], [2], [3]], "grid": (b"SS", b".G")}, ["S", "S", "G"]),
        ({"grid": [["$x^$", 7]]}, [r"\$x^\$", "7"]),
    ],
)
def test_any_task_that_can_be_built_can_be_drawn(labels, shown):
    task = dataclasses.replace(dl.instances.gridworld(2, 2), **labels)
    ax = plots.occupancy(dl.occupancy(np.full(task.mdp.shape, 0.25), task.mdp), task)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in (ax.get_legend() or ax).texts] == shown
