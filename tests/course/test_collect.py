"""Downloads that are named as the sources of Canvas and Moodle name them."""

import sys
import zipfile

import nbformat
import pytest

from tests.course.folders import contents, download, read
from tools.course.__main__ import main
from tools.course.course import Course, CourseError
from tools.course.platforms import collect as collecting
from tools.course.platforms.collect import collect
from tools.course.platforms.shelf import undo_collection
from tools.course.platforms.uploads import recall_senders


def run(course, files, force=False):
    return list(collect(Course(course), "quiz", download(course, files), force))


def filed(course, folder="submitted"):
    root = course / folder
    return {it.relative_to(root).as_posix(): data.decode() for it, data in contents(root).items()}


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("lovelaceada_12_900_quiz.ipynb", "12/quiz/quiz.ipynb"),
        ("lovelaceada_LATE_12_900_quiz-2.ipynb", "12/quiz/quiz.ipynb"),
        ("王小明_12_900_2026_01_作业.ipynb", "12/quiz/2026_01_作业.ipynb"),
        ("van_der_berg_12_900_helpers-1.py", "12/quiz/helpers.py"),
        (
            "ada_12_900_A_7_assignsubmission_file_q.ipynb",
            "12/quiz/A_7_assignsubmission_file_q.ipynb",
        ),
        ("4711_12_900_quiz.ipynb", "12/quiz/quiz.ipynb"),
        ("lovelaceada_12_link.html", "12/quiz/link.html"),
        ("lovelaceada_12_900_timestamp.txt", "12/quiz/uploaded-timestamp.txt"),
        ("anon_a1B2c_900_quiz.ipynb", "anon_a1B2c/quiz/quiz.ipynb"),
        ("LATE_anon_12345_900_quiz.ipynb", "anon_12345/quiz/quiz.ipynb"),
        ("submissions/lovelaceada_12_900_quiz.ipynb", "12/quiz/quiz.ipynb"),
        ("Ada Lovelace_12_assignsubmission_file/quiz.ipynb", "12/quiz/quiz.ipynb"),
        ("Ада Лавлейс_12_assignsubmission_file_/my/quiz.ipynb", "12/quiz/my/quiz.ipynb"),
        ("Ada_12_assignsubmission_file_a_3_4_b.ipynb", "12/quiz/a_3_4_b.ipynb"),
        ("Ada_12_assignsubmission_onlinetext/onlinetext.html", "12/quiz/onlinetext.html"),
        ("week 1\\Ada_12_assignsubmission_file\\what?.ipynb", "12/quiz/what_.ipynb"),
    ],
)
def test_a_file_goes_to_its_students_folder(course, name, place):
    report = run(course, {name: "work"})
    assert filed(course) == {place: "work"}
    assert ("marked late" in report[0]) == ("LATE" in name)
    assert report[-1] == "1 collected, 0 not placed."


def test_a_name_in_utf8_is_read_even_if_the_zip_does_not_say_so(course):
    file = download(course, {"ZoXX_12_assignsubmission_file/quiz.ipynb": "work"})
    file.write_bytes(file.read_bytes().replace(b"ZoXX", "Zoë".encode()))
    assert next(collect(Course(course), "quiz", file)) == "12 (Zoë): new"


def test_strays_are_listed_and_nothing_leaves_the_course(course):
    link = zipfile.ZipInfo("Bob_13_assignsubmission_file/link")
    link.external_attr = 0o120777 << 16
    strays = [
        *("notes.txt", "scan_2_3_a.pdf", "../Eve_14_assignsubmission_file/a", link),
        *("/Eve_14_assignsubmission_file/a", "Eve_14_assignsubmission_file/../../../../a"),
        "Eve_14_assignsubmission_file_../a",
    ]
    litter = ["__MACOSX/Ada_12_assignsubmission_file/._quiz.ipynb", ".DS_Store", "empty/"]
    files = dict.fromkeys([*strays, *litter, "Ada_12_assignsubmission_file/quiz.ipynb"], "x")
    report = run(course, files)
    assert filed(course) == {"12/quiz/quiz.ipynb": "x"}
    assert sum(line.startswith("NOT PLACED") for line in report) == len(strays)
    assert sorted(it.name for it in course.parent.iterdir()) == [course.name, "download.zip"]


def test_no_version_of_the_work_is_lost(course):
    first = {"ada_12_900_quiz.ipynb": "first"}
    assert run(course, first)[0] == "12 (ada): new"
    (course / "submitted/12/quiz/quiz.ipynb").write_text("mended by the instructor")
    assert run(course, first)[0] == "12 (ada): unchanged"
    later = {"ada_12_1000_quiz-2.ipynb": "third", "ada_12_950_quiz-1.ipynb": "second"}
    assert "resubmitted" in run(course, later)[0]
    assert "a newer version has been collected" in run(course, first)[0]
    assert run(course, later)[0] == "12 (ada): unchanged"
    assert filed(course) == {"12/quiz/quiz.ipynb": "third"}
    kept = {"12/quiz/1/quiz.ipynb": "second", "12/quiz/2/quiz.ipynb": "mended by the instructor"}
    assert filed(course, "replaced") == kept


def test_scripts_keep_the_numbers_that_the_student_gave_them(course):
    files = {"ada_12_900_task-1.py": "1", "ada_12_901_task-2.py": "2"}
    files |= {"bob_13_902_quiz.ipynb": "%run task-1.py", "bob_13_903_task-1.py": "3"}
    run(course, files)
    scripts = {name: text for name, text in filed(course).items() if name.endswith(".py")}
    assert scripts == {"12/quiz/task-1.py": "1", "12/quiz/task-2.py": "2", "13/quiz/task-1.py": "3"}


def test_canvas_is_answered_at_the_notebook_and_the_formgrader_gets_the_name(course):
    run(course, {"ada_12_900_quiz.ipynb": "work", "ada_12_901_plot.png": "picture"})
    assert recall_senders(Course(course), "quiz")["12"].return_to == "ada_12_900_"
    with Course(course).gradebook() as gradebook:
        student = gradebook.find_student("12")
        assert (student.last_name, student.first_name) == ("ada", "")  # It hides a name with None.


def test_another_assignments_zip_is_refused_but_one_students_slip_is_not(course):
    quiz = nbformat.writes(read(course, "release", "quiz"))
    other = quiz.replace('"grade_id": "double"', '"grade_id": "halve"')
    (course / "source/other").mkdir()
    (course / "source/other/other.ipynb").write_text(other, "utf-8")
    wrong = {"ada_12_950_other.ipynb": other, "bob_13_951_mine.ipynb": other}
    with pytest.raises(CourseError, match=r"download of other: 2 of its 2.*--force"):
        run(course, wrong)
    assert filed(course) == {}
    assert run(course, wrong, force=True)[-1] == "2 collected, 0 not placed."
    right = {"ada_12_900_quiz.ipynb": quiz, "bob_13_901_other.ipynb": other}
    assert "add ARGS=--force" in run(course, right)[0]
    assert run(course, right, force=True)[-1] == "2 collected, 0 not placed."
    assert filed(course)["12/quiz/quiz.ipynb"] == quiz


def test_each_collection_can_be_undone_and_nothing_is_deleted(course, monkeypatch, capsys):
    def command(*words):
        line = ["course", "collect", "--assignment=quiz", f"--course={course}", *words]
        monkeypatch.setattr(sys, "argv", line)
        main()
        return capsys.readouterr().out

    right = {"ada_12_900_quiz.ipynb": "right"}
    run(course, right)
    before = filed(course), recall_senders(Course(course), "quiz")
    wrong = download(course, {"ada_12_950_quiz.ipynb": "wrong", "bob_13_951_quiz.ipynb": "other"})
    assert "ARGS=--undo" in command(f"--zip={wrong}")
    assert "ARGS=--undo" not in command(f"--zip={wrong}")  # It changed nothing.
    assert "the earlier work is back" in command("--zip=", "--undo")
    assert (filed(course), recall_senders(Course(course), "quiz")) == before
    assert not (course / "submitted/13").exists()
    assert run(course, right)[0] == "12 (ada): unchanged"
    list(undo_collection(Course(course), "quiz"))
    assert sorted(filed(course, "replaced").values()) == ["other", "right", "wrong"]
    with pytest.raises(CourseError, match="nothing to undo"):
        list(undo_collection(Course(course), "quiz"))


def test_a_damaged_file_leaves_that_students_earlier_work_in_place(course):
    run(course, {"ada_12_900_quiz.ipynb": "first"})
    file = course.parent / "damaged.zip"
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("ada_12_901_quiz.ipynb", "second")
        archive.writestr("bob_13_902_quiz.ipynb", "whole")
    file.write_bytes(file.read_bytes().replace(b"second", b"sekond"))
    report = list(collect(Course(course), "quiz", file))
    assert report[1].startswith("NOT PLACED: the work of 12 (ada): quiz.ipynb cannot be unpacked")
    assert filed(course) == {"12/quiz/quiz.ipynb": "first", "13/quiz/quiz.ipynb": "whole"}


@pytest.mark.parametrize("limit", ["MOST_FILES", "MOST_BYTES"])
def test_a_zip_past_a_limit_is_refused_before_anything_is_written(course, limit, monkeypatch):
    monkeypatch.setattr(collecting, limit, 1)
    with pytest.raises(CourseError, match=r"too large.*the limits are"):
        run(course, {"ada_12_900_quiz.ipynb": "x", "bob_13_901_quiz.ipynb": "x"})
    assert filed(course) == {}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["collect", "--assignment=quiz", "--zip="], "ZIP=submissions.zip"),
        (["marks", "--assignment=quiz", "--sheet="], "SHEET=export.csv"),
        (["gradescope", "--assignment="], "Name the assignment. Give ASSIGNMENT= one of quiz"),
        (["collect", "--assignment=../quiz", "--zip=download.zip"], "no assignment '../quiz'"),
        (["collect", "--assignment=quiz", "--zip=download.zip"], "no file named as Canvas or"),
        (["collect", "--assignment=quiz", "--zip=absent.zip"], "There is no file"),
        (["collect", "--assignment=quiz", f"--zip={__file__}"], "is not a zip"),
    ],
)
def test_a_mistaken_command_names_its_cause(course, arguments, cause, monkeypatch, capsys):
    monkeypatch.chdir(download(course, {"quiz.ipynb": ""}).parent)
    monkeypatch.setattr(sys, "argv", ["course", *arguments, f"--course={course}"])
    with pytest.raises(SystemExit) as stopped:
        main()
    assert stopped.value.code
    assert cause in f"{stopped.value.code} {capsys.readouterr().err}"
