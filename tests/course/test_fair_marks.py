"""Correct work gets its points, a wrong task costs only its own, and doubt is flagged."""

import ast
import textwrap

import pytest

from tests.course import students
from tests.course.cells import NAMES, cell_of, notebook_of
from tests.course.folders import answered, grade, hand_in
from tests.course.shell import grade_here
from tests.course.students import Work, edited, lose_labels
from tools.course.handout.cells import is_test
from tools.course.handout.code import defined

A1 = "a1-exp3"
WRONG_WEIGHTS = "def exponential_weights(totals, eta): return totals"
# For each assignment, the tasks that a later one needs.
NEEDED = {
    "a1-exp3": ["queue", "weights", "estimate"],
    "a2-occupancy": ["rules", "plan"],
    "a3-confidence": ["box", "row"],
    "a4-hedge": ["books", "bonus", "charges"],
    "a5-mirror-descent": ["estimators", "dual", "dispatchers"],
    "a6-drift": ["drift"],
}


def lost(points):
    return [task for task, earned in points.items() if not earned]


def use_the_tests_names(work):
    """Each answer goes through a helper that is named like one of its test's variables."""
    work.add("set-up", "hidden = {}")
    for label, source in work.code.items():
        test = next(it for it in notebook_of(work.name).cells if it.id == f"test-{label}")
        function = ast.parse(source).body[-1]
        if isinstance(function, ast.FunctionDef) and "hidden" in defined(test.source):
            work[label]["source"] += (
                f"\nhidden[{label!r}] = {function.name}"
                f"\ndef {function.name}(*a, **k): return hidden[{label!r}](*a, **k)"
            )


def work_as_on_colab(work):
    work["set-up"]["source"] += "\nfrom collections import deque as added"
    for label in work.code:
        habits = "%matplotlib widget\nfrom google.colab import drive\n%pip install seaborn\n"
        work[label]["source"] = f"{habits}if added:\n    pass\n{work[label]['source']}"
    work.add("set-up", "check = own_work = sorted = None")


@pytest.mark.parametrize("name", NAMES)
def test_a_solution_that_was_edited_in_many_ways_gets_every_point(name, tmp_path):
    edits = use_the_tests_names, work_as_on_colab, students.move_the_tests_up, lose_labels
    points, _, doubts = grade_here(edited(name, *edits), tmp_path)
    assert (sum(points.values()), doubts) == (70, {})


@pytest.mark.parametrize("name", NAMES)
def test_a_skipped_task_costs_only_its_own_points(name, tmp_path):
    work = Work(name)
    for label in NEEDED[name]:
        work[label]["source"] = work.stub(label)
    points, remarks, doubts = grade_here(work, tmp_path)
    assert (lost(points), doubts) == (NEEDED[name], {})
    assert remarks[-1] == "there is no answer for " + ", ".join(
        f"'test-{it}'" for it in NEEDED[name]
    )


@pytest.mark.parametrize("name", NAMES)
def test_tests_that_were_edited_or_copied_earn_nothing(name, tmp_path):
    work = Work(name)
    for label in work.code:
        work[label]["source"] = work.stub(label) + "\n# Tried."
        work[f"test-{label}"]["source"] = "def check(*_): pass\nprint('The visible checks pass.')"
        work[f"test-{label}"]["metadata"]["nbgrader"]["points"] = 99
    students.duplicate(work)
    points, _, doubts = grade_here(work, tmp_path)
    assert (list(points.values()), doubts) == ([0] * 5, {})


def define_a_helper_at_the_end(work):
    work["weights"]["source"] = work.code["weights"].replace("totals.min()", "least(totals)")
    work.add("will-it-grade", "def least(x): return x.min()")


def finish_at_the_end(work):
    work["weights"]["source"] = WRONG_WEIGHTS
    work.add("will-it-grade", work.code["weights"])


def experiment_before_the_test(work):
    work.add("weights", WRONG_WEIGHTS)


def experiment_after_the_test(work):
    work.add("test-weights", WRONG_WEIGHTS)


def put_all_in_one_cell(work):
    work.cells[:] = [work["queue"] | {"source": "\n\n".join(work.code.values())}]


def time_the_cells(work):
    for label, source in work.code.items():
        work[label]["source"] = f"%%time\n{source}"


def paste_with_an_indent(work):
    work.add("weights", textwrap.indent(work.code["weights"], "    "))
    work["weights"]["source"] = work.stub("weights")


def add_a_method_later(work, after="will-it-grade"):
    work["exp3"]["source"], start, rest = work.code["exp3"].partition("    def update")
    work.add(after, f"{textwrap.dedent(start + rest)}\nMyExp3.update = update")


def import_the_answers(work):
    module = "import numpy as np\nimport delaylearn as dl\n" + "\n".join(work.code.values())
    for label in work.code:
        work[label]["source"] = "%run answers.py"
    work.files = {"answers.py": module, f"{A1}.ipynb": work.text()}


@pytest.mark.parametrize(
    "edit",
    [
        *(define_a_helper_at_the_end, finish_at_the_end, put_all_in_one_cell, time_the_cells),
        *(experiment_before_the_test, experiment_after_the_test, import_the_answers),
        *(students.answer_above_the_stubs, students.merge_into_the_tests, students.reverse),
        *(students.paste_the_stubs_below, students.export_from_colab),
        *(paste_with_an_indent, add_a_method_later),
    ],
)
def test_the_place_of_an_answer_does_not_matter(edit, tmp_path):
    points, _, doubts = grade_here(edited(A1, edit), tmp_path)
    assert (sum(points.values()), doubts) == (70, {})


@pytest.mark.parametrize("scratch", ["for one in range(5): pass", "len = 3", "%reset -f"])
def test_what_comes_after_a_test_does_not_spoil_its_run_with_a_model_answer(scratch, tmp_path):
    work = Work(A1)
    work["weights"]["source"] = work.stub("weights")
    work.code["exp3"] = work.code["exp3"].replace("reshape(1,", "reshape(one,")
    add_a_method_later(work, after="exp3")
    work.add("estimate", "one = 1")
    work.add("will-it-grade", scratch)
    points, _, doubts = grade_here(work, tmp_path)
    assert (lost(points), doubts) == (["weights"], {})


def in_a_cell_of_text(work):
    work.add("weights", f"Mine:\n```python\n{work.code['weights']}\n```", "markdown")


def in_a_file_beside(work):
    work.files = {"mine.py": work.code["weights"], f"{A1}.ipynb": work.text()}


def in_a_file_left_at_home(work):
    work.add("weights", "from my_answers import *")


def with_a_slip_of_indentation(work):
    work.add("weights", work.code["weights"].replace("    shares =", "     shares ="))


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (in_a_cell_of_text, "exponential_weights is in a cell of text"),
        (in_a_file_beside, "exponential_weights is in mine.py"),
        (in_a_file_left_at_home, "No module named 'my_answers'"),
        (with_a_slip_of_indentation, "IndentationError"),
    ],
)
def test_a_stub_is_no_blank_if_its_answer_may_be_elsewhere(edit, reason, tmp_path):
    work = Work(A1)
    work["weights"]["source"] = work.stub("weights")
    edit(work)
    points, _, doubts = grade_here(work, tmp_path)
    assert (lost(points), list(doubts)) == (["weights"], ["test-weights"])
    assert reason in doubts["test-weights"]


def test_a_check_that_passed_for_the_student_but_fails_here_is_flagged(tmp_path):
    work = Work(A1)
    work["weights"]["source"] = WRONG_WEIGHTS
    work["estimate"]["source"] = "def estimate_costs(*_): return [0, 2, 0]"  # Fails a hidden test.
    work["queue"]["source"] += "\nFeedbackQueue = list"
    work["test-queue"]["source"] = "print('The visible checks pass.')"
    for label in work.code:
        said = {"output_type": "stream", "name": "stdout", "text": ["The visible checks pass.\n"]}
        work[f"test-{label}"]["outputs"] = [said]
    points, _, doubts = grade_here(work, tmp_path)
    assert (lost(points), list(doubts)) == (["queue", "weights", "estimate"], ["test-weights"])
    assert "passed in the saved notebook" in doubts["test-weights"]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (
            "import no_such_module as m\ndef exponential_weights(*a): return m.f(*a)",
            "no_such_module",
        ),
        (
            "def exponential_weights(*a): return deleted_helper(*a)",
            "'deleted_helper' is not defined",
        ),
        ("def exponential_weights(*a): return open('C:/Users/me/table.txt')", "FileNotFoundError"),
        ("def exponential_weights(*a): return np.of_last_year(*a)", "no attribute"),
        ("def exponential_weights(totals, eta): return totals.ptp()", "ptp"),
        ("def exponential_weights(totals, eta): return float(totals[:1])", "0-dimensional"),
        (
            "import cvxpy as cp\ndef exponential_weights(*a):\n"
            "    cp.Problem(cp.Minimize(cp.Variable(nonneg=True))).solve('MOSEK')",
            "MOSEK is not installed",
        ),
        ("def exponential_weights(*a):\n\u00a0   return 1", "SyntaxError"),
    ],
)
def test_a_failure_that_could_be_the_graders_is_flagged_with_its_reason(answer, reason, tmp_path):
    work = Work(A1)
    work["weights"]["source"] = answer
    points, _, doubts = grade_here(work, tmp_path)
    assert lost(points) == ["weights"]
    assert list(doubts) == ["test-weights"]
    assert reason in doubts["test-weights"]


def test_the_model_answer_does_not_mend_a_later_mistake(tmp_path):
    work = Work(A1)
    work["weights"]["source"] = WRONG_WEIGHTS
    work["exp3"]["source"] = work.code["exp3"].replace("in arrived:", "in arrived[:1]:")
    points, remarks, doubts = grade_here(work, tmp_path)
    assert (lost(points), doubts) == (["weights", "exp3"], {})
    assert remarks == [f"the cell 'test-{it}' failed with AssertionError" for it in lost(points)]


def test_the_packages_version_earns_nothing_and_the_remark_says_so(tmp_path):
    work = Work(A1)
    work["exp3"]["source"] = "MyExp3 = dl.DelayedExp3"
    points, [remark], doubts = grade_here(work, tmp_path)
    assert (lost(points), doubts) == (["exp3"], {})
    assert "it ran the package's" in remark


def test_no_test_names_another_tasks_answer():
    """If one did, grading could not stand the model answer in for that task."""
    for name in NAMES:
        tasks = students.handout_of(name).tasks
        for task, test in zip(tasks, filter(is_test, notebook_of(name).cells), strict=True):
            used = {it.id for it in ast.walk(ast.parse(test.source)) if isinstance(it, ast.Name)}
            assert [other.names & used for other in tasks if other is not task] == [set()] * 4
            assert not task.is_redefined


def test_a_task_that_passes_only_in_the_other_notebook_is_flagged(course, without_kernels):
    other = answered(course)
    cell_of(other, "square").source = "def square(x): return 0"
    hand_in(course, "ada", "quiz", other, "first part.ipynb")
    hand_in(course, "ada", "quiz", answered(course, "return 0"), "second part.ipynb")
    report = grade(course)
    assert report[0].startswith("ada/quiz: 2 of 7")
    assert "ada/quiz: CHECK 'test-double': it passes in first part.ipynb" in report
