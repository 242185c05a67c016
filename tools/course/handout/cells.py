"""What nbgrader's metadata says of a cell."""

from nbformat import NotebookNode


def grade_id(cell: NotebookNode) -> str | None:
    """The name by which nbgrader knows this cell, if it does."""
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def is_test(cell: NotebookNode) -> bool:
    """Whether the cell earns its points by running without an error."""
    marks = cell.metadata.get("nbgrader", {})
    return bool(marks.get("grade") and not marks.get("solution"))
