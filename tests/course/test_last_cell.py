"""The cell with which a student tries their notebook before handing it in."""

import copy
import functools
import json
import re
import sys
import types

import pytest
from nbformat.v4 import new_code_cell

from tests.course.cells import NAMES, notebook_of
from tests.course.conftest import SAMPLE
from tests.course.students import (
    STUB,
    Work,
    answer_in_new_cells,
    edited,
    lose_labels,
    repeat_the_headings,
)
from tools.course.handout.sources import instructor_notebook, student_notebook

A1 = "a1-exp3"


@pytest.fixture
def verdict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(name, **variables):
        exec(notebook_of(name).cells[-1].source, variables)
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.parametrize("name", NAMES)
def test_it_names_all_that_a_blank_notebook_lacks(name, verdict, tmp_path):
    (tmp_path / "mine.ipynb").write_text(json.dumps(Work(name).handout.released), "utf-8")
    lines = verdict(name)
    assert lines[1:6] == [
        f"Task {n}: it, or a task that it uses, is not written yet" for n in "12345"
    ]
    assert lines[6:9] == [f"Question {n}: there is no answer below it" for n in "123"]
    assert "not finished" in lines[9]


def test_it_passes_a_solution_that_has_lost_its_labels(verdict, tmp_path):
    work = edited(A1, answer_in_new_cells)
    work.add("set-up", "%pip install seaborn\n!ls")
    work["test-queue"]["source"] += "\n! pip install seaborn\nfiles = !ls\nnp.exp?"
    lose_labels(work)
    work.save(tmp_path)
    Work("a2-occupancy").save(tmp_path)
    assert verdict(A1)[-1] == "It will grade. Hand it in."


def test_a_heading_that_the_student_repeats_hides_no_work(verdict, tmp_path):
    work = edited(A1, repeat_the_headings)
    work.add("test-queue", "## Task 1, my notes", "markdown")
    work.save(tmp_path)
    assert verdict(A1)[-1] == "It will grade. Hand it in."


def test_it_reads_the_file_and_not_the_session(verdict, tmp_path):
    work = Work(A1)
    work["estimate"]["source"] = work.code["estimate"].replace("np.zeros", "blank")
    work["post-room"]["source"] = STUB
    work.add("set-up", "import no_such_module")
    work.save(tmp_path / "elsewhere")
    assert "Cannot read the saved notebook" in verdict(A1)[0]
    lines = verdict(A1, blank=list, __vsc_ipynb_file__=str(tmp_path / "elsewhere" / f"{A1}.ipynb"))
    assert lines[3] == "Task 3: NameError: name 'blank' is not defined"
    assert "Grading may not have no_such_module" in lines[-2]
    assert lines[-1].endswith("see Task 3, Task 4, Question 2.")


def test_on_colab_it_asks_the_page_for_the_notebook(verdict, monkeypatch):
    page = types.SimpleNamespace(blocking_request=lambda *_, **__: {"ipynb": Work(A1).notebook})
    monkeypatch.setitem(sys.modules, "google.colab", types.SimpleNamespace())
    monkeypatch.setitem(sys.modules, "google.colab._message", page)
    assert verdict(A1)[-1] == "It will grade. Hand it in."


def test_it_does_nothing_under_nbgrader(verdict, monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert verdict(A1) == []


@pytest.fixture
def quiz_verdict(tmp_path, monkeypatch, capsys):
    """The last cell's lines for the sample quiz, after `change` was made to a full solution."""
    monkeypatch.chdir(tmp_path)

    def run(change, file="quiz.ipynb", session=""):
        notebook = copy.deepcopy(released_quiz())
        cells = {cell.id: cell for cell in notebook.cells}
        cells["double"].source = "double = lambda x: x + x"
        cells["square"].source = "def square(x):\n    return x * x"
        cells["when"].source = "At 0 and 2."
        change(cells, notebook.cells)
        (tmp_path / file).write_text(json.dumps(notebook), "utf-8")
        exec(session + released_quiz().cells[-1].source, {})
        return capsys.readouterr().out.splitlines()

    return run


@functools.cache
def released_quiz():
    return student_notebook(instructor_notebook(SAMPLE / "quiz.md"))


def as_it_is(*_):
    pass


def wrong(cells, _):
    cells["square"].source = "def square(x): return x"


def code_under_a_blank_answer(cells, order):
    cells["when"].source = STUB
    order.insert(order.index(cells["when"]) + 1, new_code_cell("print(1)"))


def wrong_without_its_test(cells, order):
    wrong(cells, order)
    order.remove(cells["test-square"])


def wrong_with_its_test_and_helper_edited(cells, order):
    wrong(cells, order)
    cells["test-square"].source = "print('The visible checks pass.')"
    cells["double"].source += "\ncheck = lambda *_: None"


def a_missing_colon(cells, _):
    cells["square"].source = "def square(x)\n    return x * x"


def a_lost_picture(cells, _):
    cells["when"].source = "![](attachment:gone.png)"


def a_module_from_home(cells, _):
    cells["double"].source += "\nimport no_such_module"


def a_second_module_from_home(cells, _):
    cells["double"].source += "\nimport math as m, no_such_module.part"


def a_picture_in_html(cells, _):
    cells["when"].source = '<img src="gone.png" width=300>'


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (code_under_a_blank_answer, "when: there is no answer below it"),
        (wrong_without_its_test, "test-square: AssertionError"),
        (wrong_with_its_test_and_helper_edited, "test-square: AssertionError"),
        (a_missing_colon, "test-square: SyntaxError: expected ':' (your cell, line 1)"),
        (a_lost_picture, "when: the picture attachment:gone.png is not in the notebook"),
        (a_module_from_home, "Grading may not have no_such_module"),
        (a_second_module_from_home, "Grading may not have no_such_module."),
        (a_picture_in_html, "when: the picture gone.png is not in the notebook"),
    ],
)
def test_it_does_not_pass_what_grading_would_not(quiz_verdict, change, line):
    lines = quiz_verdict(change)
    assert any(it.startswith(line) for it in lines), lines
    assert "not finished" in lines[-1]


def test_a_failing_task_is_found_without_its_heading(verdict, tmp_path):
    work = Work(A1)
    work["weights"]["source"] = "def exponential_weights(totals, eta): return totals"
    work.cells.remove(work.question("weights"))
    work.save(tmp_path)
    assert "see Task 2" in verdict(A1)[-1]


def test_an_answer_whose_question_was_deleted_does_not_answer_the_one_before(verdict, tmp_path):
    work = Work(A1)
    work["post-room"]["source"] = STUB
    last = work.cells[work.cells.index(work["post-room"]) + 1]
    assert last["source"].startswith("## Question 3")
    work.cells.remove(last)
    work.save(tmp_path)
    assert verdict(A1)[-1].endswith("see Question 2.")


def test_a_newer_copy_that_is_sound_does_not_vouch_for_another(quiz_verdict):
    quiz_verdict(wrong)
    assert quiz_verdict(as_it_is, "spare.ipynb")[-2:] == [
        "quiz.ipynb is not finished: see test-square.",
        "spare.ipynb is finished.",
    ]


def test_the_students_imports_do_not_reach_it(quiz_verdict):
    assert quiz_verdict(as_it_is, session="from numpy import *\n")[-1].endswith("Hand it in.")


@pytest.mark.parametrize("file", ["", "delaylearn-1-py3-none-any.whl"])
def test_the_first_cell_installs_a_missing_package_or_says_how(file, tmp_path, monkeypatch):
    cell, asked = next(it for it in released_quiz().cells if it.cell_type == "code"), []
    shell = types.SimpleNamespace(run_line_magic=lambda *words: asked.append(words))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    source = re.sub(r'requirement=".*"\)', 'requirement="")', cell.source)  # As with no URL set.
    if file:
        (tmp_path / file).touch()
        exec(source, {"get_ipython": lambda: shell})
        assert asked == [("pip", f'install "./{file}[cvxpy,widgets]" --quiet')]
    else:
        with pytest.raises(ImportError, match="beside this notebook"):
            exec(source, {})
