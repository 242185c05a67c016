"""What a released notebook gets beyond nbgrader's steps: its last cell, and no model pictures."""

import json
import re
import textwrap
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_locked, is_solution

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import defined
from tools.course.handout.handout import Handout
from tools.course.handout.last_cell import squeezed
from tools.course.handout.pictures import drop_unshown_pictures

#: How grading knows the last cell, in any version.
LAST_CELL_MARK = "def will_it_grade("
_HERE = Path(__file__).parent
# The code is a string so that it has names of its own, whatever the student has imported.
_LAST_CELL = """\
def will_it_grade(assignment):
    "Try the saved notebook afresh, and say what grading will find. You need not read this."
    outline = {{}}
    code = r'''
{code}'''
    import builtins, textwrap

    builtins.exec(textwrap.dedent(code), names := {{"__name__": "will_it_grade"}})
    names["report"](assignment, outline, builtins.globals().get("__vsc_ipynb_file__"))


will_it_grade("{name}")"""
_OUTLINE = re.compile(r"^    outline = \{.*$", re.MULTILINE)
_CALL = re.compile(r'^will_it_grade\("(.+)"\)', re.MULTILINE)
_ENDING = 60  # The letters by which the last cell knows a handed-out text.


def last_cell(name: str) -> str:
    """The code with which a student tries the assignment. It runs the tasks as grading does."""
    files = _HERE.parent / "running" / "inside.py", _HERE / "last_cell.py"
    code = re.sub(r"(?m)^from tools\..*\n", "", "\n".join(it.read_text("utf-8") for it in files))
    return _LAST_CELL.format(code=textwrap.indent(code, "    "), name=name)


def finish(released: NotebookNode, source: NotebookNode) -> None:
    """Remove what is left of the model answers, and tell the last cell what was handed out."""
    drop_unshown_pictures(released)
    released.metadata.pop("widgets", None)  # It holds the outputs of the instructor's code.
    outline = json.dumps(_outline(released, source), ensure_ascii=False)
    for cell in released.cells:
        if LAST_CELL_MARK in cell.source:
            # A source that the instructor has edited keeps the last cell of an earlier release.
            if not _OUTLINE.search(cell.source) and (call := _CALL.search(cell.source)):
                cell.source = f"# @title Will it grade?\n{last_cell(call[1])}"
            cell.source = _OUTLINE.sub(lambda _: f"    outline = {outline}", cell.source, count=1)


def _outline(released: NotebookNode, source: NotebookNode) -> dict[str, Any]:
    """The locked code with the visible tests, the questions, and how each handed-out text ends."""
    locked: list[dict[str, Any]] = []
    questions, before, after = [], list[str](), list[str]()
    name, heading, is_opening = "", "", True
    for cell in released.cells:
        label = grade_id(cell)
        is_opening &= not is_solution(cell)
        if is_solution(cell) and is_grade(cell):
            called = name if name.startswith("Question") else label
            questions.append({"label": label, "name": called, "heading": heading})
            questions[-1]["stub"], name = cell.source, ""
        elif cell.cell_type == "markdown" and cell.source.strip():
            heading = cell.source.strip().partition("\n")[0]
            if found := re.match(r"#+ (Task \d+|Question \d+)?", heading):
                name = found[1] or ""
            after.append(squeezed(cell.source)[-_ENDING:])
        elif cell.cell_type == "code" and label and is_locked(cell) and cell.source.strip():
            called = (name or label) if is_test(cell) else ""
            locked.append({"label": label, "name": called, "code": cell.source})
            locked[-1] |= {"defines": sorted(defined(cell.source)), "is_opening": int(is_opening)}
            if is_test(cell):
                before, after = before + after, []
    names = sorted(Handout(released, source).open_names)
    return {
        **{"locked": locked, "questions": questions},
        **{"before": before, "after": after, "open_names": names},
    }
