"""An instructor's term: edits, marks by hand, resubmissions, and nbgrader's own commands."""

import re
import shutil

import pytest

from tests.course.cells import cell_of
from tests.course.folders import (
    answered,
    contents,
    edit,
    grade,
    hand_in,
    mark_by_hand,
    page_of,
    read,
    scores,
)
from tools.course.course import CourseError
from tools.course.release import write_course

pytestmark = pytest.mark.usefixtures("without_kernels")


def revise(sources, old, new):
    file = sources / "quiz.md"
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


def test_marks_by_hand_outlast_everything(course, sources):
    work, page = read(course, "source", "quiz"), page_of(course, "ada", "quiz")
    hand_in(course, "ada", "quiz", work)
    assert grade(course, seconds=600)[0] == "ada/quiz: 3 of 7, with 1 to mark by hand"
    assert "Waiting to be marked, out of 4.0" in page.read_text("utf-8")
    assert "Score: 0.0 / 4.0" not in page.read_text("utf-8")
    mark_by_hand(course)

    ran = (course / "autograded/ada/quiz/quiz.ipynb").stat().st_mtime_ns
    assert list(write_course(course, sources)) == ["quiz: up to date"]
    assert grade(course, seconds=600) == ["ada/quiz: 6.5 of 7", "1 graded, 0 not graded."]
    assert (course / "autograded/ada/quiz/quiz.ipynb").stat().st_mtime_ns == ran
    assert ">when</a> (Score: 3.5 / 4.0)" in page.read_text("utf-8")
    assert "aiting to be marked" not in page.read_text("utf-8")

    revise(sources, "Try other numbers.", "Try 5.")
    assert list(write_course(course, sources)) == ["quiz: released"]
    assert grade(course, seconds=600) == ["ada/quiz: 6.5 of 7", "1 graded, 0 not graded."]

    hand_in(course, "ada", "quiz", b"{")
    assert "NOT GRADED" in grade(course, seconds=600)[1]
    assert scores(course, "quiz") == {"ada": 3.5}
    assert "not valid JSON" in page.read_text("utf-8")

    cell_of(work, "double").source = "def double(x): return 4"
    hand_in(course, "ada", "quiz", work)
    assert "changed since it was marked by hand" in grade(course, seconds=600)[1]
    assert scores(course, "quiz") == {"ada": 5.5}
    assert "Nicely argued." in page.read_text("utf-8")

    shutil.rmtree(course / "submitted" / "ada")
    assert "its earlier grade is kept" in grade(course)[0]
    assert scores(course, "quiz") == {"ada": 5.5}


def test_an_edit_in_source_is_kept_and_graded_by(course, sources):
    hand_in(course, "ada", "quiz", read(course, "source", "quiz"))
    edit(course, "test-double", "(5), 10", "(5), 11")
    grade(course, seconds=600)
    assert scores(course, "quiz") == {"ada": 2}
    assert list(write_course(course, sources)) == ["quiz: kept your edits in source/quiz."]
    revise(sources, "Add it", "Sum it")
    assert "The book's version differs" in next(write_course(course, sources))
    assert "(5), 11" in cell_of(read(course, "source", "quiz"), "test-double").source


def test_a_change_that_nbgrader_refuses_leaves_all_as_it_was(course, sources):
    hand_in(course, "ada", "quiz", b"")
    grade(course)
    mark_by_hand(course)
    before = contents(course / "source"), contents(course / "release")
    revise(sources, "grade_id: test-square", "grade_id: test-power")
    with pytest.raises(CourseError, match=r"quiz: not released.*Cannot add or remove cells"):
        list(write_course(course, sources))
    assert (contents(course / "source"), contents(course / "release")) == before
    grade(course)
    assert scores(course, "quiz") == {"ada": 3.5}


def test_the_instructors_own_assignment_is_released_too(course, sources):
    (course / "source" / "extra").mkdir()
    shutil.copy(course / "source/quiz/quiz.ipynb", course / "source/extra/extra.ipynb")
    assert next(write_course(course, sources)) == "extra: your own, released"
    assert "NotImplementedError" in cell_of(read(course, "release", "extra"), "double").source


def test_an_edited_table_moves_aside(course):
    grade(course)
    (course / "grades.csv").write_text("my own marks")
    assert "grades-edited-1.csv" in grade(course)[-1]
    assert (course / "grades-edited-1.csv").read_text() == "my own marks"
    assert "edited" not in grade(course)[-1]


def test_nothing_to_grade_is_said_plainly(course, tmp_path):
    assert grade(course)[0].startswith("Nothing to grade")
    (course / "submitted").rmdir()
    assert grade(course)[0].startswith("Nothing to grade")
    with pytest.raises(CourseError, match="not a course yet"):
        grade(tmp_path)
    with pytest.raises(CourseError, match="path holds"):
        list(write_course(tmp_path / "term [1]"))


@pytest.mark.parametrize(("name", "sign"), [("HW [2]", "["), ("C++", "+")])
def test_an_assignment_whose_name_nbgrader_cannot_take_is_refused(course, sources, name, sign):
    shutil.copytree(course / "source/quiz", course / "source" / name)
    with pytest.raises(CourseError, match=re.escape(f"holds {sign!r}. Rename source/{name}")):
        list(write_course(course, sources))


def test_the_marker_sees_the_answer_of_a_draft_and_of_the_final_notebook(course):
    hand_in(course, "ada", "quiz", answered(course, when="TODO"))
    hand_in(course, "ada", "quiz", answered(course, when="At 0 and 2."), "final.ipynb")
    report = grade(course)
    assert report[1].startswith("ada/quiz: CHECK 'when': the answer differs in final.ipynb")
    assert report[-2] == "Flagged for you to check: ada/quiz."
    notebook = read(course, "autograded/ada", "quiz")
    below = notebook.cells[notebook.cells.index(cell_of(notebook, "when")) + 1]
    assert below.source.endswith("final.ipynb has this answer instead.\n\nAt 0 and 2.")
    mark_by_hand(course)
    assert "CHECK" not in "".join(grade(course, force=True))
