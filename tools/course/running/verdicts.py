"""Say why each test failed, and whether the fault could be the grader's and not the student's."""

import re

from nbformat import NotebookNode

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.sources import PASSED
from tools.course.reading.clues import Clues
from tools.course.running.execute import Execution
from tools.course.running.inside import NO_INSTALLS

# Code that works on the student's machine, or in their session, can raise these here.
_OF_THE_MACHINE = {
    *("ModuleNotFoundError", "ImportError", "FileNotFoundError", "PermissionError", "OSError"),
    *("StdinNotImplementedError", "MemoryError", "NameError", "SyntaxError"),
    *("IndentationError", "TabError", "URLError", "HTTPError", "ConnectionError"),
}
# So can code for another version of a library, or for a solver that grading does not have.
_OF_THE_VERSION = {
    "AttributeError": r"^module |removed (in|from)|ndarray' .* '(ptp|itemset|tostring)'",
    "TypeError": "only 0-dimensional arrays",
    "SolverError": "is not installed",
}
_LOADS_A_FILE = re.compile(r"import +\*|%run\b")
_BORROWED = "This task is yours to write"


def judge(run: Execution, clues: Clues) -> tuple[list[str], dict[str, str]]:
    """Remarks on the run, and the reason for each failed test that the instructor should check."""
    remarks = [f"{run.label(n)} {it.stopped}" for n, it in run.results.items() if it.stopped]
    shown = (output.get("text", "") for it in run.results.values() for output in it.outputs)
    if any(NO_INSTALLS in text for text in shown):
        remarks.append("its commands to install packages were not run")
    remarks += [f"{run.label(test)} passed when run {how}" for test, how in run.retried.items()]
    tasks = {test: task for task in run.handout.tasks for test in run.tests(task)}
    doubts, skipped = {}, []
    for test, cell in run.cells.items():
        if not is_test(cell) or not (error := run.results[test].error):
            continue
        drafts = run.drafts(tasks[test]) if test in tasks else []
        reason = _doubt(run, test, drafts) or _passed_before(run, test, clues)
        if not (reason or drafts) and test in tasks:
            reason = _elsewhere(run, tasks[test].names, clues)
        if reason:
            doubts[str(grade_id(cell))] = reason
        elif not drafts and error.ename == "NotImplementedError":
            skipped.append(f"'{grade_id(cell)}'")
        else:
            cause = _told(error) if error.evalue.startswith(_BORROWED) else error.ename
            remarks.append(f"{run.label(test)} failed with {cause}")
    if skipped:
        remarks.append(f"there is no answer for {', '.join(skipped)}")
    return remarks, doubts


def _doubt(run: Execution, test: int, drafts: list[int]) -> str:
    for number in [*drafts, test]:
        if stopped := run.results[number].stopped:
            return f"{run.label(number)} {stopped}"
        if (error := run.results[number].error) and _is_of_the_machine(error):
            if error.ename == "NameError":
                return f"{run.label(number)} raised {_told(error)}{_first_cause(run, number)}"
            return f"{run.label(number)} raised {_told(error)}"
    return ""


def _passed_before(run: Execution, test: int, clues: Clues) -> str:
    """Whatever differs between the student's session and this one, it shows in this way."""
    result = run.results[test]
    passes = any(PASSED in output.get("text", "") for output in result.outputs)
    if passes or not result.error or grade_id(run.cells[test]) not in clues.passed:
        return ""
    return f"its visible checks passed in the saved notebook, but here gave {_told(result.error)}"


def _elsewhere(run: Execution, names: set[str], clues: Clues) -> str:
    """Where the answer could be, for a task that has none among the cells of code."""
    if found := names & clues.unrun.keys():
        return f"{min(found)} is in {clues.unrun[min(found)]}, and was not tested"
    for number in run.own():
        if (error := run.results[number].error) and _LOADS_A_FILE.search(run.cells[number].source):
            return f"the answer may be in a file: {run.label(number)} raised {_told(error)}"
    return ""


def _is_of_the_machine(error: NotebookNode) -> bool:
    sign = _OF_THE_VERSION.get(error.ename)
    return error.ename in _OF_THE_MACHINE or bool(sign and re.search(sign, error.evalue))


def _first_cause(run: Execution, before: int) -> str:
    """A name is often missing because an import failed earlier."""
    for number in run.own():
        if number < before and (error := run.results[number].error):
            return f", after {_told(error)} in {run.label(number)}"
    return ""


def _told(error: NotebookNode) -> str:
    return f"{error.ename} ({error.evalue.partition(chr(10))[0][:200]})"
