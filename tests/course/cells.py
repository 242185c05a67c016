"""Run an assignment's cells in this process, with answers of the test's choosing."""

import functools

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.sources import ASSIGNMENTS, instructor_notebook, list_sources

NAMES = [source.stem for source in list_sources()]


@functools.cache
def notebook_of(name):
    return instructor_notebook(ASSIGNMENTS / f"{name}.md")


def cell_of(notebook, cell_id):
    return next(cell for cell in notebook.cells if grade_id(cell) == cell_id)


def failure_of(name, task, change=lambda solution: solution, before=""):
    """The error of one task's test once `change` has been made to its solution, or None."""
    namespace = {"__name__": "__main__"}
    for cell in notebook_of(name).cells:
        if grade_id(cell) == f"test-{task}":
            try:
                exec(cell.source, namespace)
            except Exception as error:
                return error
            return None
        if cell.cell_type == "code" and grade_id(cell) and not is_test(cell):
            # An error here is a slip in the test, and must not pass for a caught wrong answer.
            exec(change(cell.source) if grade_id(cell) == task else cell.source, namespace)
            if grade_id(cell) == "set-up":
                exec(before, namespace)
    raise LookupError(f"{name} has no cell test-{task}")
