"""One notebook of an assignment, as grading needs to know it."""

from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader.utils import is_locked, is_solution

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import defined


@dataclass
class Task:
    """Answer cells of code, and the tests that follow them. Cells go by nbgrader's ids."""

    models: dict[str, str] = field(default_factory=dict)  # The instructor's code for each answer.
    tests: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # What the answers have to define.
    is_redefined: bool = False  # Whether a later cell of the instructor's sets one of those names.


class Handout:
    """The notebook in release/, with what the one in source/ tells about it."""

    def __init__(self, released: NotebookNode, source: NotebookNode) -> None:
        self.released = released
        self._given = {"", *("".join(cell.source.split()) for cell in released.cells)}
        #: The text of each of nbgrader's cells, with its solutions and hidden tests.
        self.sources = {name: it.source for it in source.cells if (name := grade_id(it))}
        self.tasks: list[Task] = []
        #: What each answer cell of code has to define.
        self.names: dict[str, frozenset[str]] = {}
        #: The variables that the instructor's notebook sets outside its locked cells.
        self.open_names: set[str] = set()
        for cell in source.cells:
            if cell.cell_type == "code":
                self._add(cell, str(grade_id(cell)), defined(cell.source))

    def _add(self, cell: NotebookNode, name: str, names: frozenset[str]) -> None:
        for task in self.tasks:
            task.is_redefined |= bool(task.tests and not is_test(cell) and names & task.names)
        if not is_locked(cell):
            self.open_names |= names
        if is_solution(cell):
            if not self.tasks or self.tasks[-1].tests:
                self.tasks.append(Task())
            self.tasks[-1].models[name] = cell.source
            self.tasks[-1].names |= names
            self.names[name] = names
        elif is_test(cell) and self.tasks:
            self.tasks[-1].tests.append(name)

    def is_own(self, text: str) -> bool:
        """Whether `text` says something, and is not what a cell held when it was handed out."""
        return "".join(text.split()) not in self._given
