"""Marks outlast a newer version of these tools, an interruption and a change of locale."""

import itertools
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

from tests.course.cells import cell_of
from tests.course.conftest import SAMPLE
from tests.course.folders import (
    answered,
    contents,
    download,
    edit,
    grade,
    hand_in,
    mark_by_hand,
    page_of,
    read,
    scores,
)
from tests.course.platforms import canvas_import, canvas_reupload
from tools.course.course import Course, CourseError
from tools.course.marking import gradebook, submission
from tools.course.platforms.collect import collect
from tools.course.platforms.marks import fill_marks
from tools.course.release import write_course
from tools.shared.checkout import ROOT

ZOE = "Zoë 王"


@pytest.fixture
def old_course(tmp_path):
    """The sample quiz as that commit wrote and graded it, without its feedback pages.

    Ada's written answer has 3.5. Zoë's `double` fails, and was given 0.5. Each has a comment.
    """
    zipfile.ZipFile(Path(__file__).with_name("course-at-0e4a2bb.zip")).extractall(tmp_path / "old")
    return tmp_path / "old"


@pytest.mark.parametrize("is_refreshed", [False, True])
def test_an_old_course_opens_whole_and_grades_on(old_course, is_refreshed, without_kernels):
    submitted, table = contents(old_course / "submitted"), (old_course / "grades.csv").read_bytes()
    if is_refreshed:
        assert list(write_course(old_course, SAMPLE)) == ["quiz: released"]
    assert grade(old_course) == [
        f"{ZOE}/quiz: 2.5 of 7, with 1 to mark by hand",
        f"{ZOE}/quiz: the cell 'test-double' failed with AssertionError",
        "ada/quiz: 6.5 of 7",
        "2 graded, 0 not graded.",
    ]
    assert (old_course / "grades.csv").read_bytes() == table
    assert contents(old_course / "submitted") == submitted
    assert "Nicely argued." in page_of(old_course, "ada", "quiz").read_text("utf-8")
    assert "Right for 2 alone." in page_of(old_course, ZOE, "quiz").read_text("utf-8")
    hand_in(old_course, "bob", "quiz", read(old_course, "source", "quiz"))
    grade(old_course)
    assert scores(old_course, "quiz") == {"ada": 6.5, ZOE: 2.5, "bob": 3}


def test_a_course_that_was_collected_and_marked_at_510dce1_goes_on(tmp_path, without_kernels):
    """12 to 14 came from Canvas, and 15 from Moodle. 13 has a test that was marked by hand."""
    course, sheet = tmp_path / "old", tmp_path / "export.csv"
    zipfile.ZipFile(Path(__file__).with_name("course-at-510dce1.zip")).extractall(course)
    work, table = contents(course / "submitted"), (course / "grades.csv").read_bytes()

    def to_canvas():
        sheet.write_text("Student,ID,Section,quiz (7)\nAda,12,,\nBob,13,,\nCy,14,,\n")
        list(fill_marks(Course(course), "quiz", sheet))
        marks = canvas_import((course / "marks/quiz.csv").read_bytes())
        assert marks == {(12, 7): "6.5", (13, 7): "3.5", (14, 7): "3"}
        files = canvas_reupload(course / "marks/quiz-feedback.zip", {900: "a", 901: "b", 902: "c"})
        assert {it: name for it, (name, _) in files.items()} == {12: "a", 13: "b", 14: "c"}
        assert "Nicely argued." in str(nbformat.reads(files[12][1].decode(), 4))

    to_canvas()  # Before any other command of this version.
    edit(course, "test-square", "(3), 9", "(4), 16")
    with pytest.raises(CourseError, match="tests have changed"):
        to_canvas()
    edit(course, "test-square", "(4), 16", "(3), 9")
    assert list(write_course(course, SAMPLE)) == ["quiz: released"]
    assert [line for line in grade(course) if " of 7" not in line] == [
        "14/quiz: there is no answer to 'when'",
        "4 graded, 0 not graded.",
    ]
    assert (contents(course / "submitted"), (course / "grades.csv").read_bytes()) == (work, table)
    to_canvas()
    sheet.write_text("Identifier,Full name,Grade\nParticipant 15,Zoë 王,\n", "utf-8")
    list(fill_marks(Course(course), "quiz", sheet))
    assert "Zoë 王,5" in (course / "marks/quiz.csv").read_text("utf-8")
    names = zipfile.ZipFile(course / "marks/quiz-feedback.zip").namelist()
    assert names == ["Zoë 王_15_assignsubmission_file_/quiz-feedback.html"]
    same = {"cy_14_902_quiz.ipynb": work[course / "submitted/14/quiz/quiz.ipynb"].decode()}
    assert next(collect(Course(course), "quiz", download(course, same))) == "14 (cy): unchanged"


def test_an_edited_source_of_510dce1_is_released_with_the_present_last_cell(tmp_path, course):
    zipfile.ZipFile(Path(__file__).with_name("course-at-510dce1.zip")).extractall(tmp_path)
    edit(tmp_path, "when", "At 0", "The rubric says: at 0")
    source = contents(tmp_path / "source")
    assert "kept your edits" in next(write_course(tmp_path, SAMPLE))
    assert contents(tmp_path / "source") == source
    old, new = (read(it, "release", "quiz").cells[-1].source for it in (tmp_path, course))
    differing = set(old.splitlines()) ^ set(new.splitlines())
    assert all(line.startswith("    outline = {") for line in differing)
    assert "check(square(3)" in old


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_copes_with_an_awkward_path_and_a_locale_that_lacks_a_names_letters(
    old_course, tmp_path
):
    course = old_course.rename(tmp_path / 'Ada\'s "best" term')
    shutil.rmtree(course / "submitted" / "ada")
    hand_in(course, ZOE, "quiz", b"")
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment["PYTHONPATH"] = str(ROOT)
    environment.pop("MAKEFLAGS", None)  # It holds the ARGS of the make that runs these tests.
    environment.pop("ARGS", None)
    make = ["make", "-f", ROOT / "Makefile", "-o", "venv", f'VENV_PYTHON="{sys.executable}"']
    command = [*make, "grade", f"COURSE={course}"]
    said = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert rb"Zo\xeb \u738b/quiz: 0.5 of 7" in said.stdout, said.stderr
    assert scores(course, "quiz") == {"ada": 6.5, ZOE: 0.5}


def interrupt(monkeypatch, module, name, at):
    real, calls = getattr(module, name), itertools.count(1)

    def interrupted(*arguments, **named):
        if next(calls) == at:
            raise KeyboardInterrupt
        return real(*arguments, **named)

    monkeypatch.setattr(module, name, interrupted)


@pytest.mark.parametrize("is_resubmitted", [False, True])
@pytest.mark.parametrize(
    "moment",
    [
        (submission, "examine", 1),
        (submission, "write_whole", 2),  # The old notebook is gone, and the new one is not there.
        (gradebook.SaveAutoGrades, "_add_score", 3),  # Some scores are saved, and some are not.
    ],
    ids=["running", "writing", "scoring"],
)
def test_an_interrupted_run_ends_as_an_unbroken_one(
    old_course, moment, is_resubmitted, monkeypatch, without_kernels
):
    shutil.rmtree(old_course / "submitted" / ZOE)
    expected = ["ada/quiz: 6.5 of 7"]
    if is_resubmitted:
        work = read(old_course, "submitted/ada", "quiz")
        cell_of(work, "double").source = "def double(x): return 4"
        hand_in(old_course, "ada", "quiz", work)
        expected = [
            "ada/quiz: 5.5 of 7",
            "ada/quiz: the work has changed since it was marked by hand: those marks still count",
            "ada/quiz: the cell 'test-double' failed with AssertionError",
        ]
    table = (old_course / "grades.csv").read_bytes()
    with monkeypatch.context() as patch:
        interrupt(patch, *moment)
        with pytest.raises(KeyboardInterrupt):
            grade(old_course)
    assert (old_course / "grades.csv").read_bytes() == table
    assert "Interrupted" in (old_course / "report.txt").read_text("utf-8")
    is_untouched = moment[1] == "examine" and not is_resubmitted
    outdated = submission.Submission(Course(old_course), "ada", "quiz").why_outdated()
    assert (outdated == "") == is_untouched
    assert grade(old_course)[:-2] == expected


def test_a_doubt_that_was_resolved_stays_resolved_until_the_work_changes(course, without_kernels):
    def is_flagged():
        with Course(course).gradebook() as opened:
            return opened.find_submission_notebook("quiz", "quiz", "ada").flagged

    work = read(course, "source", "quiz")
    cell_of(work, "double").source = "def double(x): return twice(x)"
    hand_in(course, "ada", "quiz", work)
    assert "CHECK 'test-double'" in grade(course)[1]
    assert is_flagged()
    mark_by_hand(course, cell="test-double", score=None)
    assert "CHECK" not in "".join(grade(course, force=True))
    assert not is_flagged()
    cell_of(work, "double").source += " + 0"
    hand_in(course, "ada", "quiz", work)
    assert "CHECK 'test-double'" in grade(course)[1]


def test_an_earlier_mark_that_overrules_a_mended_test_is_named(course, without_kernels):
    hand_in(course, "ada", "quiz", answered(course, "return twice(x)"))
    grade(course)
    mark_by_hand(course, cell="test-double", score=0)
    hand_in(course, "ada", "quiz", answered(course))
    line = "ada/quiz: 'test-double' now earns 1, but your earlier mark of 0 overrules that"
    assert line in grade(course)
