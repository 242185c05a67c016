import pickle
import sys

import numpy as np
import pytest

import delaylearn as dl

RIVER = dl.instances.river()
LEARNERS = {"O-REPS": dl.DelayedOREPS(), "UOB-REPS": dl.DelayedUOBREPS(eta=0.1)}


def noisy(seed):
    return dl.Problem(RIVER.mdp, dl.instances.noisy_costs(RIVER.cost, 50, seed=seed), 2)


def fixed(n_episodes, delay=3):
    return dl.Problem(RIVER.mdp, dl.instances.fixed_costs(RIVER.cost, n_episodes), delay)


class Uniform:
    """Plays uniformly, but raises `error` in problems of `at` episodes."""

    def __init__(self, error=None, at=None):
        self.error, self.at = error, at

    def start(self, setting, rng):
        self.shape = setting.shape
        if setting.n_episodes == self.at:
            raise self.error

    def policy(self):
        return np.full(self.shape, 0.5)

    def update(self, trajectory, arrived):
        pass


def test_each_entry_is_the_run_that_play_gives():
    result = dl.sweep(LEARNERS, {"fixed": fixed(70), "noisy": noisy}, [7, 2, 5], points=10)
    assert result.final_regret.shape == result.seconds_per_episode.shape == (2, 2, 3)
    assert (result.seconds_per_episode >= 0).all()
    for i, (name, learner) in enumerate(LEARNERS.items()):
        episodes, curves = result.curves(name, "noisy")
        assert episodes.tolist() == list(range(5, 51, 5))
        for n, seed in enumerate([7, 2, 5]):
            assert result.final_regret[i, 0, n] == dl.play(learner, fixed(70), seed).regret[-1]
            assert np.array_equal(curves[n], dl.play(learner, noisy(seed), seed).regret[4::5])


def test_a_count_means_the_first_seeds_and_short_runs_are_kept_whole():
    result = dl.sweep(LEARNERS, {"short": fixed(4)}, 3)
    assert result.seeds == (0, 1, 2)
    assert result.curves("O-REPS", "short")[0].tolist() == [1, 2, 3, 4]


def test_all_learners_meet_one_problem_even_if_the_function_ignores_its_seed():
    draws = iter(range(100))
    result = dl.sweep({"a": Uniform(), "b": Uniform()}, {"p": lambda _: noisy(next(draws))}, 3)
    assert np.array_equal(result.final_regret[0], result.final_regret[1])
    assert len(np.unique(result.final_regret)) == 3


def test_the_given_learner_is_left_alone():
    learner = Uniform()
    dl.sweep({"mine": learner}, {"p": fixed(5)}, 1)
    assert vars(learner) == {"error": None, "at": None}


def test_the_table_has_one_row_for_each_run():
    result = dl.sweep({**LEARNERS, "uniform": Uniform()}, {10: fixed(10), 20: fixed(20)}, 2)
    table = result.table().set_index(["learner", "problem", "seed"])
    assert np.array_equal(table["regret"], result.final_regret.ravel())
    assert table.loc[("UOB-REPS", 20, 1), ["K", "D", "eta"]].tolist() == [20, 60, 0.1]
    assert table.loc["uniform", "eta"].isna().all()


def test_the_table_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match='"tables" extra'):
        dl.sweep({"uniform": Uniform()}, {"p": fixed(5)}, 1).table()


def test_a_fixed_policy_has_exponent_one_in_k_and_zero_in_d():
    longer = dl.sweep({"uniform": Uniform()}, {k: fixed(k) for k in (10, 20, 80)}, 2)
    later = dl.sweep({"uniform": Uniform()}, {d: fixed(10, d) for d in (1, 4)}, 2)
    assert longer.exponent("K").value == pytest.approx([1])
    assert longer.exponent([100, 400, 6400]).value == pytest.approx([0.5])
    assert later.exponent("D").value == pytest.approx([0])
    assert np.array_equal(longer.interval().value, longer.final_regret.mean(axis=-1))


def test_an_exponent_names_the_learner_whose_regret_is_not_positive():
    free = dl.Problem(RIVER.mdp, np.zeros((5, *RIVER.mdp.shape)))
    result = dl.sweep({"uniform": Uniform()}, {"dear": fixed(9), "free": free}, 2)
    with pytest.raises(ValueError, match="learner 'uniform' on problem 'free' is 0"):
        result.exponent("K")


def test_select_reorders_and_a_result_can_be_pickled():
    result = dl.sweep(LEARNERS, {"fixed": fixed(9), "noisy": noisy}, 3)
    part = pickle.loads(pickle.dumps(result)).select(problems=["noisy"], seeds=[2, 0])
    assert np.array_equal(part.final_regret, result.final_regret[:, 1:, [2, 0]])
    with pytest.raises(ValueError, match=r"no 'OREPS'. Choose from \['O-REPS', 'UOB-REPS'\]"):
        result.curves("OREPS", "noisy")
    with pytest.raises(TypeError, match="Give a list"):
        result.select("O-REPS")


def test_curves_of_different_lengths_are_not_stacked():
    result = dl.sweep({"uniform": Uniform()}, {"p": lambda seed: fixed(300 + seed)}, 2)
    with pytest.raises(ValueError, match="from 300 to 301 episodes"):
        result.curves("uniform", "p")


def test_a_failure_is_named_and_the_other_runs_are_kept():
    learners = {"broken": Uniform(KeyError("oops"), at=6), "sound": Uniform()}
    with pytest.raises(dl.SweepError) as caught:
        dl.sweep(learners, {"six": fixed(6), "five": fixed(5)}, [4, 9])
    assert "learner 'broken' on problem 'six' with seed 9: KeyError: 'oops'" in str(caught.value)
    assert "raise self.error" in caught.value.failures["broken", "six", 4]
    result = caught.value.result
    assert np.argwhere(~result.finished).tolist() == [[0, 0, 0], [0, 0, 1]]
    assert np.array_equal(np.isnan(result.final_regret), ~result.finished)
    assert len(result.table()) == 6
    with pytest.raises(ValueError, match="'broken' on problem 'six' with seed 4 did not finish"):
        result.interval()
    assert result.select(["sound"]).interval().value.shape == (1, 2)


def test_a_problem_function_that_fails_costs_only_its_own_runs():
    problems = {"p": lambda seed: [fixed(5), "no problem"][seed]}
    with pytest.raises(dl.SweepError, match=r"(?s)seed 1: TypeError.*seed 2: IndexError") as caught:
        dl.sweep({"uniform": Uniform()}, problems, 3)
    assert caught.value.result.finished.tolist() == [[[True, False, False]]]


def test_ctrl_c_stops_the_sweep_and_keeps_what_is_finished():
    problems = {k: fixed(k) for k in (5, 6, 7)}
    with pytest.raises(KeyboardInterrupt) as caught:
        dl.sweep({"uniform": Uniform(KeyboardInterrupt(), at=6)}, problems, 1)
    assert caught.value.result.finished.ravel().tolist() == [True, False, False]


@pytest.mark.parametrize("shown", [True, False])
def test_the_progress_bar_counts_runs(shown, capsys):
    dl.sweep(LEARNERS, {"p": fixed(5)}, 3, progress=shown)
    assert ("6/6" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"learners": [Uniform()]}, TypeError, "learners has type list.*Give a dict"),
        ({"learners": {"a": Uniform}}, TypeError, r"learners\['a'\].*is a class"),
        ({"problems": {}}, ValueError, "problems is empty"),
        ({"problems": {"p": RIVER}}, TypeError, r"problems\['p'\] has type Task"),
        ({"seeds": 0}, ValueError, "seeds is 0"),
        ({"seeds": "3"}, TypeError, "seeds is '3'"),
        ({"seeds": []}, ValueError, "seeds is empty"),
        ({"seeds": [0, -1]}, ValueError, r"seeds\[1\] is -1"),
        ({"seeds": [1, 2, 1]}, ValueError, "1 more than once"),
        ({"n_jobs": 0}, ValueError, "n_jobs is 0"),
        ({"n_jobs": 1.5}, ValueError, "n_jobs is 1.5"),
        ({"points": 0}, ValueError, "points is 0"),
    ],
)
def test_bad_input_is_refused_before_any_run(change, error, message):
    with pytest.raises(error, match=message):
        dl.sweep(**{"learners": LEARNERS, "problems": {"p": fixed(5)}, **change})


def test_a_measure_sees_each_recorded_run_and_its_results_follow_the_seeds():
    result = dl.sweep(LEARNERS, {"noisy": noisy}, [7, 2], measure=lambda run: run.policies)
    for name, learner in LEARNERS.items():
        played = [dl.play(learner, noisy(seed), seed).policies for seed in (7, 2)]
        assert np.array_equal(result.measured(name, "noisy"), played)
        assert np.array_equal(result.select(seeds=[2]).measured(name, "noisy"), played[1:])


def test_a_measure_that_raises_fails_its_own_run_alone():
    with pytest.raises(dl.SweepError, match="seed 0: ZeroDivisionError") as caught:
        dl.sweep({"a": Uniform()}, {"p": fixed(4)}, 3, measure=lambda run: 1 / run.seed)
    assert caught.value.result.select(seeds=[1, 2]).measured("a", "p") == [1, 0.5]
    with pytest.raises(ValueError, match="seed 0 did not finish"):
        caught.value.result.measured("a", "p")


def test_a_missing_or_wrong_measure_is_explained():
    with pytest.raises(ValueError, match="measure=delaylearn"):
        dl.sweep({"a": Uniform()}, {"p": fixed(4)}, 1).measured("a", "p")
    with pytest.raises(TypeError, match=r"measure is 'drift'\. Give a function"):
        dl.sweep({"a": Uniform()}, {"p": fixed(4)}, 1, measure="drift")
