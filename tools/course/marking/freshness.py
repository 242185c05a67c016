"""Tell whether an assignment's tests are still those by which some work was graded."""

import json
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.utils import is_locked

from tools.course.handout.cells import grade_id
from tools.course.reading.files import files_in
from tools.shared.digests import digest


def tests_digest(source: Path) -> str:
    """A hash of all in `source` that decides a score: the graded code, the points and the files.

    Running the notebook or rewording its text, as an instructor may while marking, leaves it alone.
    """
    parts: list[str | bytes] = []
    for file in files_in(source):
        parts.append(file.relative_to(source).as_posix())
        if file.suffix != ".ipynb":
            parts.append(file.read_bytes())
            continue
        for cell in filter(grade_id, nbformat.read(file, 4).cells):
            code = cell.source if cell.cell_type == "code" else ""
            parts.append(json.dumps([grade_id(cell), code, _points(cell)]))
    return digest(parts)


def has_same_tests(source: Path, graded: Path, remarks: list[str]) -> bool:
    """For work that has no digest on record. Its graded notebooks hold the tests that were run.

    They do not hold the given files or the model answers, so work that used those does not pass.
    """
    if any("with the model answer" in remark for remark in remarks):
        return False
    return all(
        file.suffix == ".ipynb"
        and (graded / file.name).exists()
        and _tests_in(file) == _tests_in(graded / file.name)
        for file in files_in(source)
    )


def points_in(file: Path) -> dict[str, float]:
    """What each of nbgrader's cells in a notebook is worth. Nothing, if it cannot be read."""
    try:
        return {str(name): points for name, _, points in _tests_in(file)}
    except ValueError:
        return {}


def _tests_in(file: Path) -> list[tuple[str | None, str, float]]:
    return [
        (grade_id(it), it.source if is_locked(it) and it.cell_type == "code" else "", _points(it))
        for it in filter(grade_id, nbformat.read(file, 4).cells)
    ]


def _points(cell: NotebookNode) -> float:
    return float(cell.metadata.nbgrader.get("points", 0))
