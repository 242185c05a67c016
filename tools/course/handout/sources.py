"""The MyST source of each assignment, as the instructor's notebook and as the student's."""

import copy
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader import preprocessors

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


def grade_id(cell: NotebookNode) -> str | None:
    """The name by which nbgrader knows this cell, if it does."""
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def is_test(cell: NotebookNode) -> bool:
    """Whether the cell earns its points by running without an error."""
    marks = cell.metadata.get("nbgrader", {})
    return bool(marks.get("grade") and not marks.get("solution"))


def instructor_notebook(source: Path) -> NotebookNode:
    """The notebook with solutions and hidden tests. The instructions follow its first cell."""
    opening, *rest = read_notebook(source.read_text("utf-8")).cells
    last = f'{_text("last_cell.py")}\n\nwill_it_grade("{source.stem}")'
    cells = [
        opening,
        new_markdown_cell(_text("instructions.md")),
        _folded("Helpers for the checks", _text("checks.py"), nbgrader={"grade_id": CHECKS}),
        *rest,
        new_markdown_cell(_text("handing_in.md")),
        _folded("Will it grade?", last),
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
    return new_notebook(cells=cells, metadata=metadata)


def _text(name: str) -> str:
    return (_HERE / name).read_text("utf-8")


def _folded(title: str, code: str, **metadata: object) -> NotebookNode:
    """A cell that Jupyter and Colab show by its first line alone."""
    metadata |= {"jupyter": {"source_hidden": True}, "cellView": "form"}
    return new_code_cell(f"# @title {title}\n{code}", metadata=metadata)


def student_notebook(notebook: NotebookNode) -> NotebookNode:
    """`notebook` as nbgrader releases it: stubs for the solutions, and no hidden tests."""
    notebook = copy.deepcopy(notebook)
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
    return notebook
