"""Run a submission so that each task is judged on its own code, wherever that code stands."""

from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.utils import is_locked

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import defined, mentioned, statements
from tools.course.handout.handout import Handout, Task
from tools.course.handout.sources import CHECKS
from tools.course.running.kernel import failure
from tools.course.running.session import KernelStarter, Result, Session

_MOST_DRAFTS = 3


@dataclass
class Execution:
    """A notebook that has been run. Its cells of code go by their place in it."""

    handout: Handout
    cells: dict[int, NotebookNode]
    results: dict[int, Result] = field(default_factory=dict)
    #: For each test that passed only when it was tried again, what was different.
    retried: dict[int, str] = field(default_factory=dict)

    def tests(self, task: Task) -> list[int]:
        """The task's tests."""
        return [number for number, cell in self.cells.items() if grade_id(cell) in task.tests]

    def own(self) -> list[int]:
        """The cells that hold code of the student's."""
        cells = {number: cell for number, cell in self.cells.items() if not is_locked(cell)}
        return [number for number, cell in cells.items() if self.handout.is_own(cell.source)]

    def drafts(self, task: Task) -> list[int]:
        """The student's cells that answer the task, or define one of its names."""
        return [
            number
            for number in self.own()
            if grade_id(self.cells[number]) in task.models
            or defined(self.cells[number].source) & task.names
        ]

    def label(self, number: int) -> str:
        """The cell's name in a remark or a traceback."""
        if name := grade_id(self.cells[number]):
            return f"the cell '{name}'"
        return (
            f"the cell that starts {self.cells[number].source.strip().partition(chr(10))[0][:40]!r}"
        )


def execute(
    handout: Handout, notebook: NotebookNode, start: KernelStarter, seconds: float
) -> Execution:
    """Run `notebook` from top to bottom, then try its failed tests again. Fill in its outputs."""
    cells = {number: cell for number, cell in enumerate(notebook.cells) if cell.cell_type == "code"}
    run = Execution(handout, cells)
    with Session(start, seconds, handout.open_names) as session:
        for number, cell in cells.items():
            if is_test(cell):
                result = session.test(cell.source, run.label(number))
            elif session.is_spent and not grade_id(cell):
                result = Result([failure("Not run: too many cells had to be stopped before it.")])
            else:
                label = "" if grade_id(cell) == CHECKS else run.label(number)
                protected = defined(cell.source) if is_locked(cell) else ()
                result = session.work(cell.source, label, protected)
            run.results[number] = result
        if any(run.results[test].error for task in handout.tasks for test in run.tests(task)):
            _try_again(run, session)
    for count, (number, cell) in enumerate(cells.items(), start=1):
        cell.execution_count, cell.outputs = count, run.results[number].outputs
    return run


def _try_again(run: Execution, session: Session) -> None:
    """Go through the tasks in order, leaving an answer to each that works for the later ones."""
    failed: list[Task] = []
    for task in run.handout.tasks:
        drafts, tests = run.drafts(task), run.tests(task)
        failures = [test for test in tests if run.results[test].error]
        for test in failures:
            # The instructor's code must never be what earns a test's points.
            used = task.names | mentioned(*statements(run.cells[test].source))
            if not task.is_redefined and not any(it.names & used for it in failed):
                _try_drafts(run, session, test, drafts, failed)
        if any(run.results[test].error for test in tests):
            failed.append(task)
        elif tests and not failures and not task.is_redefined and max(drafts, default=0) > tests[0]:
            for draft in drafts:  # A later experiment has replaced the answer that passed.
                if draft < tests[0] and not run.results[draft].stopped:
                    session.work(run.cells[draft].source, run.label(draft))


def _try_drafts(
    run: Execution, session: Session, test: int, drafts: list[int], failed: list[Task]
) -> None:
    if failed and not session.is_spent:
        with session.as_at(run.label(test)):  # Later cells may have reused the answer's variables.
            if _retry(run, session, test, failed, is_shown=bool(drafts)):
                return
    if run.results[test].stopped and len(drafts) < 2:
        return  # It would only use up the time limit again.
    # A later cell may complete the answer, as by giving a class a method. A draft would undo that.
    is_completed = len(drafts) < 2 and max(run.own(), default=0) > test
    if is_completed and not session.is_spent and _retry(run, session, test, failed):
        return
    drafts = [draft for draft in drafts if not run.results[draft].stopped]
    for draft in sorted(drafts, key=lambda it: (it > test, -it))[:_MOST_DRAFTS]:
        if session.is_spent:
            return
        _use_models(session, failed)  # For a draft that builds on them.
        session.work(run.cells[draft].source, run.label(draft))
        using = f", using {run.label(draft)}" if len(drafts) > 1 else ""
        is_shown = bool(failed) and draft == drafts[-1] and (draft > test or len(drafts) > 1)
        if _retry(run, session, test, failed, using, is_shown):
            return


def _retry(
    run: Execution,
    session: Session,
    test: int,
    failed: list[Task],
    using: str = "",
    is_shown: bool = False,
) -> bool:
    """Whether the test now passes. A failure `is_shown` if it tells the task's own fault."""
    _use_models(session, failed)
    result = session.test(run.cells[test].source, run.label(test))
    names = ", ".join(f"'{name}'" for task in failed for name in task.models)
    how = f"with the model answer in place of {names}" if failed else "after all other cells"
    result.outputs.insert(0, new_output("stream", text=f"This was run again {how}{using}.\n"))
    if not result.error:
        run.retried[test] = how + using
    if is_shown or not result.error:
        run.results[test] = result
    return not result.error


def _use_models(session: Session, tasks: list[Task]) -> None:
    for task in tasks:
        for source in task.models.values():
            session.work(source, "")
