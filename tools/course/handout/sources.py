"""The MyST source of each assignment, as the instructor's notebook and as the student's."""

import copy
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader import preprocessors

from tools.course.handout.cells import grade_id
from tools.course.handout.finishing import finish, last_cell
from tools.shared.checkout import ROOT
from tools.shared.myst import read_notebook

ASSIGNMENTS = ROOT / "book" / "assignments"
#: The id of the cell that defines `check` and `own_work`.
CHECKS = "checks"
#: The id of the cell with which students try their notebook. nbgrader does not know it: it
#: refuses a new cell in an assignment that has submissions.
LAST_CELL = "will-it-grade"
#: What a test prints between its visible and its hidden part.
PASSED = "The visible checks pass."
_HERE = Path(__file__).parent
_KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}


def list_sources(folder: Path = ASSIGNMENTS) -> list[Path]:
    """The assignments' files, in order. A file's stem is its assignment's name."""
    return sorted(folder.glob("*.md"))


def instructor_notebook(source: Path) -> NotebookNode:
    """The notebook with solutions and hidden tests. The instructions follow its first cell."""
    opening, *rest = read_notebook(source.read_text("utf-8")).cells
    install = _text("install.txt").replace("REQUIREMENT", _requirement())
    cells = [
        opening,
        new_markdown_cell(_text("instructions.md")),
        _folded("Install the package, if it is missing", install),
        _folded("Helpers for the checks", _text("checks.py"), nbgrader={"grade_id": CHECKS}),
        *rest,
        new_markdown_cell(_text("handing_in.md")),
        _folded("Will it grade?", last_cell(source.stem)),
    ]
    for number, cell in enumerate(cells):
        cell.source = cell.source.strip()
        cell.id = grade_id(cell) or f"cell-{number}"
        if marks := cell.metadata.get("nbgrader"):
            solution = marks.get("solution", False)
            defaults = {"grade": "points" in marks, "solution": solution, "locked": not solution}
            cell.metadata.nbgrader = defaults | {"task": False, "schema_version": 3} | marks
    cells[-1].id = LAST_CELL
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    notebook = new_notebook(cells=cells, metadata=metadata)
    # For a release by nbgrader's own command, which leaves the last cell as it is here.
    notebook.cells[-1].source = student_notebook(notebook).cells[-1].source
    return notebook


def _requirement() -> str:
    """What pip needs in order to install the package from its repository, if that has a URL."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8")).get("repository", {})
    url, branch = settings.get("url"), settings.get("branch", "main")
    return f"delaylearn[cvxpy,widgets] @ git+{url.rstrip('/')}@{branch}" if url else ""


def _text(name: str) -> str:
    return (_HERE / name).read_text("utf-8")


def _folded(title: str, code: str, **metadata: object) -> NotebookNode:
    """A cell that Jupyter and Colab show by its first line alone."""
    metadata |= {"jupyter": {"source_hidden": True}, "cellView": "form"}
    return new_code_cell(f"# @title {title}\n{code}", metadata=metadata)


def student_notebook(source: NotebookNode) -> NotebookNode:
    """`source` as it is released: stubs for the solutions, and no hidden tests."""
    notebook = copy.deepcopy(source)
    for step in (
        preprocessors.LockCells,
        preprocessors.ClearSolutions,
        preprocessors.ClearOutput,
        preprocessors.ClearHiddenTests,
        preprocessors.ClearMarkScheme,
        preprocessors.ComputeChecksums,
        preprocessors.CheckCellMetadata,
    ):
        notebook, _ = step().preprocess(notebook, {})
    finish(notebook, source)
    return notebook
