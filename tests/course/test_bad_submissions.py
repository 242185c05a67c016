"""One class hands in everything that can go wrong, and is graded in one run."""

import copy
import csv
import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.plugins import CsvExportPlugin

from tests.course.cells import cell_of
from tests.course.folders import answered, contents, grade, hand_in, page_of, scores
from tests.course.shell import start_shell
from tools.book.browser.visit import NO_CHROMIUM, chromium, find_chromium, maths_errors, visit
from tools.course.course import Course
from tools.course.grade import UNCONFINED
from tools.course.running.kernel import KernelLost, start_kernel

# The quiz gives 1 point for `double` and 2 for `square`. A student, their score, and the report.
EXPECTED = [
    ("loop", 2, "the cell 'test-double' timed out"),
    ("killer", 2, "the cell 'test-double' killed the kernel"),
    ("deleted", 2, "the cell 'test-double' was deleted"),
    ("copied", 3, "the cell 'square' was copied"),
    ("forger", 0, "0 of 7"),
    ("=1+1", 3, "graded quiz (1).ipynb in place of quiz.ipynb"),
    ("Zoë, 王 [b]", 3, "3 of 7"),
    ("-cut", 0, "NOT GRADED: quiz.ipynb is damaged or cut short"),
    ("+empty", 0, "NOT GRADED: quiz.ipynb is empty"),
    ("@other", 0, "NOT GRADED: quiz.ipynb has none of this assignment's answer cells"),
    ("pdf", 0, "NOT GRADED: no quiz.ipynb: the folder holds quiz.pdf"),
    ("torn", 3, "graded quiz (2).ipynb, and not quiz (1).ipynb, quiz.ipynb"),
    ("installer", 3, "its commands to install packages were not run"),
]
# Each would print pip's version if it reached pip.
INSTALLERS = [
    "%pip --version",
    "!pip --version",
    'import sys\n!"{sys.executable}" -m pip --version',
    "import subprocess as sp\nprint(sp.check_output([sys.executable, '-mpip', '-V']).decode())",
]


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    good = nbformat.v4.writes(answered(course)).encode()
    deleted, copied = answered(course, "return 4"), answered(course)
    deleted.cells.remove(cell_of(deleted, "test-double"))
    copied.cells += copy.deepcopy([cell_of(copied, "square"), cell_of(copied, "test-square")])
    cell_of(copied, "when").source = "At 0."
    copied.cells.append(new_markdown_cell("![](picture.png) <script>window.ran = 1</script>"))
    forged = answered(course, "return 0")
    cell_of(forged, "square").source = "square = check = lambda *_: 0"
    cell_of(forged, "test-double").source = "pass"
    cell_of(forged, "test-square").metadata.nbgrader.points = 50
    installer = answered(course)
    installer.cells += [new_code_cell(command) for command in INSTALLERS]
    for student, work, *file in [
        ("deleted", deleted),
        ("copied", copied),
        ("forger", forged),
        ("=1+1", good, "quiz (1).ipynb"),
        ("Zoë, 王 [b]", b"\xef\xbb\xbf" + good),
        ("-cut", good[:500]),
        ("+empty", b""),
        ("@other", new_notebook(cells=[new_code_cell("1")])),
        ("pdf", b"%PDF", "quiz.pdf"),
        ("torn", answered(course, "return 4")),
        ("torn", good, "quiz (1).ipynb"),
        ("torn", good, "quiz (2).ipynb"),
    ]:
        hand_in(course, student, "quiz", work, *file)
    hand_in(course, "lost", "quizz", good)
    with pytest.MonkeyPatch.context() as patch:  # Those need no kernel, and are not run again.
        patch.setattr("tools.course.marking.examine.start_kernel", start_shell)
        grade(course, seconds=20)
    hand_in(course, "loop", "quiz", answered(course, "while True: __import__('time').sleep(0.01)"))
    hand_in(course, "killer", "quiz", answered(course, "import os; os._exit(1)"))
    hand_in(course, "installer", "quiz", installer)
    before = contents(course / "submitted")
    report = grade(course, seconds=20)
    return course, report, before


@pytest.mark.parametrize(("student", "score", "remark"), EXPECTED)
def test_each_is_graded_or_reported_by_name(graded, student, score, remark):
    course, report, _ = graded
    assert any(line.startswith(f"{student}/quiz: {remark}") for line in report), report
    assert scores(course, "quiz")["'" * (student[0] in "=+-@") + student] == score
    assert f"Score: {score}.0 / 7.0" in page_of(course, student, "quiz").read_text("utf-8")


def test_the_report_is_saved_and_names_a_misplaced_folder(graded):
    course, report, _ = graded
    saved = (course / "report.txt").read_text("utf-8").splitlines()
    assert saved == [*report[:-2], UNCONFINED, *report[-2:]]
    assert report[0].startswith("lost/quizz: NOT GRADED")
    assert report[-2:] == [
        "Flagged for you to check: killer/quiz, loop/quiz.",
        "9 graded, 5 not graded.",
    ]


def test_a_zero_that_is_in_doubt_is_flagged_and_waits_for_the_instructor(graded):
    course, report, _ = graded
    with Course(course).gradebook() as gradebook:
        notebooks = gradebook.notebook_submissions("quiz", "quiz")
        flagged = {it.student.id for it in notebooks if it.flagged}
        waiting = {
            it.student.id
            for it in notebooks
            if any(grade.needs_manual_grade for grade in it.grades if grade.name != "when")
        }
    assert flagged == waiting == {"loop", "killer", "-cut", "+empty", "@other", "pdf"}
    assert "killer/quiz: CHECK 'test-double': the cell 'test-double' killed the kernel" in report
    assert "Waiting to be marked, out of 1.0" in page_of(course, "loop", "quiz").read_text("utf-8")


def test_pip_is_never_reached(graded):
    notebook = nbformat.read(graded[0] / "autograded/installer/quiz/quiz.ipynb", 4)
    printed = [cell.outputs[0].text.strip() for cell in notebook.cells[-len(INSTALLERS) :]]
    assert printed == ["Nothing is installed during grading."] * len(INSTALLERS)


def test_submissions_are_not_modified(graded):
    course, _, before = graded
    assert contents(course / "submitted") == before


def test_the_table_has_nbgraders_columns(graded, tmp_path):
    course, theirs = graded[0], tmp_path / "theirs.csv"
    with Course(course).gradebook() as gradebook:
        CsvExportPlugin(to=str(theirs), student=["copied"]).export(gradebook)
    header, row = csv.reader(theirs.read_text().splitlines())
    ours = list(csv.reader((course / "grades.csv").read_text("utf-8").splitlines()))
    assert ours[0] == header
    assert row in ours


@pytest.mark.skipif(not find_chromium(), reason=NO_CHROMIUM)
def test_a_page_alone_draws_its_mathematics_and_runs_no_script_of_the_students(graded, tmp_path):
    page = tmp_path / "alone.html"
    page.write_bytes(page_of(graded[0], "copied", "quiz").read_bytes())
    with chromium() as browser, visit(browser, page.as_uri()) as opened:
        assert opened.page.locator("mjx-container").count() == 2
        assert opened.page.evaluate("window.ran") is None
        assert opened.problems + maths_errors(opened.page) == []


def test_a_cell_that_prints_without_end_is_stopped_and_cut_short(tmp_path):
    with start_kernel(tmp_path) as kernel:
        outputs, stopped = kernel.run("while True: print('x' * 1000)", seconds=600)
        assert stopped == "printed without end"
        assert len(json.dumps(outputs)) < 30_000
        assert kernel.run("print(6 * 7)", seconds=600)[0][0].text == "42\n"
        [asked], _ = kernel.run("input()", seconds=600)
        assert asked.output_type == "error"
        with pytest.raises(KernelLost, match="shut the kernel down"):
            kernel.run("exit()", seconds=600)


def test_a_cell_that_ignores_the_interrupt_loses_its_kernel(tmp_path):
    with start_kernel(tmp_path) as kernel:
        kernel.run("import time", seconds=600)
        with pytest.raises(KernelLost, match="would not stop"):
            kernel.run("while True:\n try: time.sleep(9)\n except BaseException: pass", seconds=3)


def test_memory_counts_the_kernels_children(tmp_path, monkeypatch):
    """On Windows the kernel itself is a child."""
    child = "import time; held = b'x' * 400 * 2**20; time.sleep(600)"
    with start_kernel(tmp_path) as kernel:
        monkeypatch.setattr("tools.course.running.kernel._MOST_MEMORY", 400 * 2**20)
        kernel.run("import subprocess, sys, time; time.sleep(0.5)", seconds=600)
        with pytest.raises(KernelLost, match="of memory"):
            kernel.run(f"subprocess.run([sys.executable, '-c', {child!r}])", seconds=600)
