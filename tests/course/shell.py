"""Grade in this process, with an IPython shell in place of a kernel, which is slow to start."""

import contextlib
import io
import sys
from unittest import mock

from IPython.core.interactiveshell import InteractiveShell
from nbformat.v4 import new_output
from nbgrader.utils import determine_grade
from traitlets.config import Config

from tests.course.cells import cell_of, notebook_of
from tools.course.handout.cells import grade_id, is_test
from tools.course.reading.versions import find_versions
from tools.course.running.execute import execute
from tools.course.running.verdicts import judge


class ShellKernel:
    def __init__(self, shell):
        self.shell = shell

    def run(self, code, seconds):
        printed, errors = io.StringIO(), []
        try:
            with contextlib.redirect_stdout(printed):
                exec(code, self.shell.user_ns)
        except Exception as error:
            name = type(error).__name__
            errors = [new_output("error", ename=name, evalue=str(error), traceback=[])]
        return [new_output("stream", text=printed.getvalue())] * bool(printed.tell()) + errors, ""


@contextlib.contextmanager
def start_shell(folder):
    config = Config({"HistoryManager": {"enabled": False}})
    main = sys.modules["__main__"]
    with mock.patch("atexit.register"), contextlib.chdir(folder):
        shell = InteractiveShell(config=config, ipython_dir=str(folder / ".ipython"))
        try:
            with shell.builtin_trap:
                yield ShellKernel(shell)
        finally:
            sys.modules["__main__"] = main


def grade_here(work, folder):
    """The points of each task, the remarks and the doubts. The explorers are left out."""
    work.save(folder)
    [version], _ = find_versions(work.handout, folder, work.name)
    notebook = version.notebook
    notebook.cells = [it for it in notebook.cells if "dl.explore(" not in it.source]
    tests = list(filter(is_test, notebook.cells))
    for test in tests:
        test.source = cell_of(notebook_of(work.name), grade_id(test)).source
    run = execute(work.handout, notebook, lambda: start_shell(folder), 600)
    remarks, doubts = judge(run, version.clues)
    points = {grade_id(it).removeprefix("test-"): determine_grade(it)[0] for it in tests}
    return points, remarks, doubts
