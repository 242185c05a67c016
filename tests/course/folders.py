"""Small steps that an instructor or a student takes in a course folder."""

import csv
import zipfile

import nbformat

from tests.course.cells import cell_of
from tools.course.course import Course
from tools.course.grade import UNCONFINED, grade_course


def read(course, step, name):
    return nbformat.read(course / step / name / f"{name}.ipynb", as_version=4)


def hand_in(course, student, name, work, file=None):
    """Save a notebook, or raw bytes, as a submission."""
    folder = course / "submitted" / student / name
    folder.mkdir(parents=True, exist_ok=True)
    data = work if isinstance(work, bytes) else nbformat.v4.writes(work).encode()
    (folder / (file or f"{name}.ipynb")).write_bytes(data)


def edit(course, cell_id, old, new):
    notebook = read(course, "source", "quiz")
    cell = cell_of(notebook, cell_id)
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, course / "source/quiz/quiz.ipynb")


def mark_by_hand(course, student="ada", cell="when", score=3.5):
    """As the formgrader does. A score of None is a mark that was cleared."""
    with Course(course).gradebook() as gradebook:
        mark = gradebook.find_grade(cell, "quiz", "quiz", student)
        mark.manual_score, mark.needs_manual_grade = score, False
        gradebook.find_comment("when", "quiz", "quiz", student).manual_comment = "Nicely argued."
        gradebook.db.commit()


def grade(course, **options):
    """The report, without its line on confinement."""
    return [line for line in grade_course(Course(course), **options) if line != UNCONFINED]


def scores(course, name):
    with open(course / "grades.csv", encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == name]
    return {row["student_id"]: float(row["score"]) for row in rows}


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def page_of(course, student, name):
    return course / "feedback" / student / name / f"{name}.html"


def answered(course, double="return x + x", when=None):
    """The sample quiz, with both functions written."""
    notebook = read(course, "release", "quiz")
    cell_of(notebook, "double").source = f"def double(x):\n    {double}"
    cell_of(notebook, "square").source = "def square(x):\n    return x**2"
    if when:
        cell_of(notebook, "when").source = when
    return notebook


def download(course, files):
    """A zip beside the course. `files` maps names to text or to notebooks."""
    file = course.parent / "download.zip"
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data if isinstance(data, str) else nbformat.v4.writes(data))
    return file
