"""Typical mistakes, memorised examples and calls to the package all lose a task's points."""

import os
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

import delaylearn as dl
from tests.course.cells import NAMES, cell_of, failure_of, notebook_of
from tools.course.handout.cells import grade_id, is_test

A1, A2, A3 = "a1-exp3", "a2-occupancy", "a3-confidence"
A4, A5, A6 = "a4-hedge", "a5-mirror-descent", "a6-drift"

# The assignment, the task, a piece of its solution, and the mistake that replaces the piece.
MISTAKES = [
    (A1, "queue", "episode + delay", "episode + delay + 1"),
    (A1, "queue", ".append(report)", ".insert(0, report)"),
    (A1, "queue", "sum(len(shelf) for shelf in self.shelves.values())", "len(self.shelves)"),
    (A1, "weights", "totals.min()", "totals.max()"),
    (A1, "weights", "-eta * behind", "-eta * totals"),
    (A1, "estimate", " + gamma)", ")"),
    (A1, "exp3", "self.drawn_from.pop(report.episode)", "self.policy()[0, 0]"),
    (A1, "exp3", "report.trajectory.actions", "trajectory.actions"),
    (A1, "exp3", "in arrived:", "in arrived[:1]:"),
    (A1, "exp3", "chances, self.gamma", "chances, 0"),
    (A1, "replay", "send(k, delay,", "send(k, delay + 1,"),
    (A2, "visits", "mdp.transitions[h]", "mdp.transitions[0]"),
    (A2, "visits", "[mdp.initial_state]", "[0]"),
    (A2, "rules", "np.maximum(q, 0.0)", "q.copy()"),
    (A2, "rules", "< 1e-9", "== 0"),
    (A2, "plan", "cp.Minimize", "cp.Maximize"),
    (A2, "plan", "mdp.transitions[h]", "mdp.transitions[h + 1]"),
    (A2, "seasons", "bill - ideal", "bill"),
    (A2, "seasons", "in seasons:", "in seasons[:2]:"),
    (A2, "replanner", "trajectory.episode + 1", "trajectory.episode"),
    (A2, "replanner", " / np.maximum(self.reports, 1)", ""),
    (A2, "replanner", "self.spent[account.trajectory.visited]", "self.spent[trajectory.visited]"),
    (A3, "counts", "delays < k", "delays <= k"),
    (A3, "counts", "delays < k", "delays + 1 < k"),
    (A3, "box", " + 10 * log_term / n", ""),
    (A3, "box", "np.where(voyages > 0, reach, 1.0)", "reach"),
    (A3, "row", "np.argsort(-values)", "np.argsort(values)"),
    (A3, "row", "min(upper", "max(upper"),
    (A3, "bounds", "in (-1, 1)", "in (1, -1)"),
    (A3, "bounds", "reversed(range(step))", "range(step)"),
    (A3, "office", " + self.gamma", ""),
    (A3, "office", "self.in_force.pop(logbook.episode)", "self.u"),
    (A3, "office", "self.jetty)[1]", "self.jetty)[0]"),
    (A3, "office", "trajectory.episode + 1", "trajectory.episode"),
    (A4, "books", "visits[:, 0, depot]", "visits[:, 0, 0]"),
    (A4, "mixture", "np.minimum(upper, left_over)", "np.maximum(upper, left_over)"),
    (A4, "mixture", "np.minimum(upper, left_over)", "upper"),
    (A4, "bonus", "movable.max()", "movable.min()"),
    (A4, "charges", " + gamma", ""),
    (A4, "hedge", "self.log_weights += ", "self.log_weights -= "),
    (A4, "hedge", "visits, u = self.put", "visits, _ = self.put"),
    (A4, "hedge", "pop(invoice.episode)", "get(invoice.episode + 1, (0 * u[None], u))"),
    (A4, "hedge", "self.bonus_scale * doubt", "doubt"),
    (A5, "estimators", "np.maximum", "np.minimum"),
    (A5, "estimators", "traffic + gamma", "traffic"),
    (A5, "dual", "V[1:]", "V[:-1]"),
    (A5, "dual", "imbalance[0, mdp.initial_state]", "imbalance[0, 0]"),
    (A5, "projection", "lowest.x", "(0 * lowest.x)"),
    (A5, "dispatchers", "np.exp(-eta * loss)", "np.exp(eta * loss)"),
    (A5, "dispatchers", "ledger[..., None]", "ledger"),
    (A5, "dispatcher", "pop(report.episode)", "get(report.episode + 1, self.q)"),
    (A5, "dispatcher", "self.plans.pop(report.episode)", "self.q"),
    (A5, "dispatcher", "self.gamma, self.estimator)", "self.gamma, 'delay-adapted')"),
    (A5, "dispatcher", "self.ledger += ", "self.ledger = "),
    (A6, "drift", "q[k + wait]", "q[k + wait + 1]"),
    (A6, "drift", "wait < len(delays)", "wait <= len(delays)"),
    (A6, "stability", "q[:-1]", "q[1:]"),
    (A6, "stability", "+= estimates[k]", "= estimates[k]"),
    (A6, "pile", "pile.pop()", "pile.pop(0)"),
    (A6, "sabotage", ".argmin()", ".argmax()"),
    (A6, "sabotage", " * is_good_news", ""),
    (A6, "sabotage", "<= budget", "<= 2 * budget"),
    (A6, "sabotage", "costs.sum(axis=0).argmin()", "0"),
    (A6, "tray", "self.tray += arrived", "self.tray = arrived + self.tray"),
    (A6, "tray", "self.tray = []", "self.tray = getattr(self, 'tray', [])"),
]

# The assignment, the task, an import made early in the notebook, and the answer that uses it.
BORROWED = [
    (A1, "exp3", "from delaylearn import DelayedExp3 as Theirs", "MyExp3 = Theirs"),
    (A1, "exp3", "", "class MyExp3(dl.DelayedExp3): pass"),
    (
        *(A1, "weights", "from delaylearn.learners.softmax import softmax as soft"),
        "def exponential_weights(totals, eta): return soft(-eta * totals)",
    ),
    (A2, "visits", "", "def visit_probabilities(policy, mdp): return dl.occupancy(policy, mdp)"),
    (A2, "visits", "from delaylearn import occupancy as mine", "visit_probabilities = mine"),
    (A2, "rules", "undo = dl.policy_of", "def steering_rules(q): return undo(q)"),
    (
        *(A2, "plan", ""),
        "def cheapest_plan(mdp, cost): return dl.Problem(mdp, cost[None]).best_occupancy()",
    ),
    (
        *(A3, "bounds", "from delaylearn import upper_occupancy as uob"),
        "lower_half = occupancy_bounds\n"
        "def occupancy_bounds(pi, *box):\n"
        "    return lower_half(pi, *box)[0], uob(pi, dl.ConfidenceSet(*box))",
    ),
    (
        *(A4, "mixture", "import delaylearn as other"),
        "def mixture_upper_bound(weights, books, lower, upper, depot):\n"
        "    A, S = lower.shape\n"
        "    sides = (np.broadcast_to(it, (2, S, A, S)) for it in (lower, upper))\n"
        "    box, rules = dl.ConfidenceSet(*sides, depot), np.eye(A)[books]\n"
        "    each = [other.upper_occupancy([[it[0]] * S, it[1:]], box) for it in rules]\n"
        "    return np.tensordot(weights, each, axes=1)",
    ),
    (A5, "projection", "from delaylearn import project as closest", "kl_projection = closest"),
    (
        *(A5, "estimators", "from delaylearn.learners.estimators import ESTIMATORS as table"),
        "def cost_estimate(*given): return table[given[-1]](*given[:-1])",
    ),
    (
        *(A6, "drift", "from delaylearn.analysis.recorded import inner as dot"),
        "def drift_terms(q, estimates, delays):\n"
        "    due = np.arange(len(delays)) + delays\n"
        "    return dot(q[:-1] - q[due.clip(0, len(delays))], estimates) * (due < len(delays))",
    ),
]

# The assignment, the task, and an answer that knows only the example in the task's text.
MEMORISED = [
    (A1, "estimate", "def estimate_costs(*_): return np.array([0, 2, 0])"),
    (A1, "weights", "def exponential_weights(t, _):"
        " return [4/7, 2/7, 1/7] if t[0] < 1 else [2/3, 1/3, 0]"),
    (A2, "visits", "def visit_probabilities(*_):"
        " return [[[.5, .5], [0, 0]], [[.3, .3], [.2, .2]]]"),
    (A2, "plan", "def cheapest_plan(*_): return np.array([[[0, 1], [0, 0]], [[.2, 0], [.8, 0]]])"),
    (A2, "seasons", "def least_regret_plan(*_): return np.array([[[1/3, 2/3], [0, 0]]] * 2)"),
    (A3, "counts", "def counts_before(*_): return [[[[0, 0], [0, 2]], [[0, 0], [0, 0]]]]"),
    (A3, "row", "def best_row(*_): return np.array([0.2, 0.4, 0.4])"),
    (A4, "bonus", "def row_bonus(*_): return 0.4"),
    (A4, "charges", "def book_charges(*_): return np.array([1.8, 0.2, 0])"),
    (A5, "projection", "def kl_projection(*_):"
        " return [[[.25, .75], [0, 0]], [[1/8] * 2, [3/8] * 2]]"),
    (A6, "drift", "def drift_terms(*_): return np.array([-0.6, 0, 0, 0])"),
    (A6, "stability", "def stability_terms(*_, eta=0): return np.array([0, 0.2, 0.72, 0])"),
]  # fmt: skip

TASKS = [
    (name, grade_id(cell).removeprefix("test-"))
    for name in NAMES
    for cell in notebook_of(name).cells
    if is_test(cell)
]


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_the_solution_passes_when_run_in_this_way(name, task):
    assert failure_of(name, task) is None


@pytest.mark.parametrize(("name", "task", "right", "wrong"), MISTAKES)
def test_a_typical_mistake_fails(name, task, right, wrong):
    def change(solution):
        assert right in solution
        return solution.replace(right, wrong)

    failure = failure_of(name, task, change)
    assert failure is not None
    assert not isinstance(failure, NameError)


@pytest.mark.parametrize(("name", "task", "before", "answer"), BORROWED)
def test_using_the_package_fails_under_any_name(name, task, before, answer):
    failure = failure_of(name, task, lambda solution: f"{solution}\n{answer}", before)
    assert "ran the package's" in str(failure)


@pytest.mark.parametrize(("name", "task", "answer"), MEMORISED)
def test_the_visible_example_passes_only_the_visible_checks(name, task, answer, capsys):
    failure = failure_of(name, task, lambda solution: f"{solution}\n{answer}")
    assert "The visible checks pass." in capsys.readouterr().out
    assert failure is not None


def test_the_packages_compiled_code_counts_too():
    """From Python 3.12 on, a profiler is not told of it."""
    helpers = {"__name__": "__main__"}
    exec(cell_of(notebook_of(A1), "checks").source, helpers)
    file, inside = os.path.join(os.path.dirname(dl.__file__), "imagined.py"), {}
    exec(compile("def halve(x): return x / 2", file, "exec"), inside)
    theirs, mine = numba.njit(inside["halve"]), numba.njit(lambda x: x / 2)
    assert theirs(1.0) == mine(1.0) == 0.5
    with helpers["own_work"]():
        assert mine(1.0) == 0.5
    with pytest.raises(AssertionError, match="ran the package's halve"), helpers["own_work"]():
        list(map(theirs, [1.0]))


def test_a_call_from_another_thread_counts_too():
    helpers = {"__name__": "__main__"}
    exec(cell_of(notebook_of(A1), "checks").source, helpers)
    with helpers["own_work"](), ThreadPoolExecutor() as pool:
        assert pool.submit(abs, -1).result() == 1
    refused = pytest.raises(AssertionError, match="ran the package's river")
    with refused, helpers["own_work"](), ThreadPoolExecutor() as pool:
        pool.submit(dl.instances.river).result()


def test_a_search_by_simulation_is_the_students_own_work():
    search = (
        "\nguess = sabotage\ndef sabotage(costs, budget):\n"
        "    harm(costs[:3], np.zeros(3, int))\n    return guess(costs, budget)"
    )
    assert failure_of(A6, "sabotage", lambda solution: solution + search) is None


def test_a_right_answer_that_warns_writes_nothing_to_stderr(capsys):
    noisy = "import sys; print('careful', file=sys.stderr); charges = np.zeros"
    assert failure_of(A1, "estimate", lambda it: it.replace("charges = np.zeros", noisy)) is None
    assert capsys.readouterr().err == ""
