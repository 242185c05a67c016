"""The book's assignments, released and graded for real."""

import ast
import csv
import re
import shutil
import sys

import nbformat
import pytest
from nbgrader.utils import is_solution

from tests.course.cells import NAMES, notebook_of
from tests.course.folders import grade, hand_in, read, scores
from tests.course.shell import grade_here
from tests.course.students import Work
from tools.course.handout.cells import is_test
from tools.course.handout.sources import student_notebook
from tools.course.release import write_course


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    course = tmp_path_factory.mktemp("book") / "a b"
    list(write_course(course))
    for name in NAMES:
        shutil.copytree(course / "source" / name, course / "submitted" / "solved" / name)
    hand_in(course, "blank", NAMES[0], read(course, "release", NAMES[0]))
    grade(course, seconds=600)
    return course


@pytest.mark.parametrize("name", NAMES)
def test_the_solution_earns_every_autograded_point_and_a_blank_none(graded, name, tmp_path):
    points = [cell.metadata.nbgrader.points for cell in notebook_of(name).cells if is_test(cell)]
    assert min(points) > 0
    assert scores(graded, name) == {"solved": sum(points), "blank": 0}
    blank = Work(name)
    blank.cells[:] = blank.handout.released.cells
    earned, _, doubts = grade_here(blank, tmp_path)
    assert (list(earned.values()), doubts) == ([0] * len(points), {})
    solved = nbformat.read(graded / "autograded" / "solved" / name / f"{name}.ipynb", 4)
    outputs = [output for cell in solved.cells for output in cell.get("outputs", [])]
    assert [output.evalue for output in outputs if output.output_type == "error"] == []
    text = "".join(output.get("text", "") for output in outputs)
    assert "An explorer" in text


@pytest.mark.parametrize("name", NAMES)
def test_the_download_is_the_notebook_that_nbgrader_releases(graded, name):
    assert student_notebook(notebook_of(name)).cells == read(graded, "release", name).cells


def test_each_assignment_is_out_of_100(graded):
    with open(graded / "grades.csv", encoding="utf-8") as file:
        assert {row["max_score"] for row in csv.DictReader(file)} == {"100.0"}


@pytest.mark.parametrize("name", NAMES)
def test_an_assignment_has_all_its_parts(name):
    cells = notebook_of(name).cells
    assert "You will be able to" in cells[0].source
    assert all("BEGIN HIDDEN TESTS" in cell.source for cell in cells if is_test(cell))
    written = [cell for cell in cells if is_solution(cell) and cell.cell_type == "markdown"]
    assert written
    for cell in written:
        shares = re.findall(r"(?:^\*\*|\.)\s+(\d+)\s+for", cell.source.partition("Rubric.")[2])
        assert sum(map(int, shares)) == cell.metadata.nbgrader.points
    free = "\n".join(cell.source for cell in cells if "nbgrader" not in cell.metadata)
    assert "dl.play(" in free
    assert "dl.explore(" in free


@pytest.mark.parametrize("name", NAMES)
def test_a_student_needs_only_plain_markdown_and_the_package(name):
    allowed = {*sys.stdlib_module_names, "delaylearn", "numpy", "scipy", "matplotlib", "cvxpy"}
    allowed.add("numba")  # The package itself needs it.
    for cell in student_notebook(notebook_of(name)).cells:
        assert not re.search("SOLUTION|HIDDEN|Rubric", cell.source)
        if cell.cell_type == "markdown":
            assert not re.search(r"^(:::|```\{|\+\+\+)|\{[a-z:]+\}`", cell.source, re.MULTILINE)
            continue
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", node.names[0].name)
                assert module.partition(".")[0] in allowed
