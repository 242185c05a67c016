"""Read and run one notebook of a submission. Nothing in the course is changed."""

import copy
import functools
import shutil
import tempfile
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from nbgrader.preprocessors import OverwriteCells
from nbgrader.utils import determine_grade, has_failed, is_grade, is_locked, is_solution

from tools.course.course import Course
from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.handout import Handout
from tools.course.handout.pictures import embed_pictures, model_pictures
from tools.course.reading.files import Unreadable, copy_work, files_in
from tools.course.reading.versions import Version, find_versions
from tools.course.reading.written import FROM_GRADING
from tools.course.running.execute import execute
from tools.course.running.kernel import start_kernel
from tools.course.running.sandbox import Sandbox
from tools.course.running.verdicts import judge
from tools.shared.compiling import compile_package

_MOST_VERSIONS = 3
# Once, before any submission, so that no student's time limit pays for it.
_compile_package = functools.cache(compile_package)


@dataclass
class Paper:
    """All that is needed to grade one notebook of an assignment, here or on Gradescope."""

    name: str
    released: NotebookNode
    source: NotebookNode
    locked: dict[str, str]  # The text of each locked cell, hidden tests included.
    files: Path  # As in nbgrader, the files here replace the student's, unless they are exempt.
    exempt: list[str]

    @classmethod
    def of(cls, course: Course, assignment: str, name: str) -> "Paper":
        """From a course that has released it."""
        folders = [course.root / step / assignment for step in ("release", "source")]
        released, source = (nbformat.read(folder / f"{name}.ipynb", 4) for folder in folders)
        # This puts the hidden tests in. It would log each of them as a change by the student.
        whole, _ = OverwriteCells(config=course.config, log=course.silence).preprocess(
            copy.deepcopy(released), course.resources("", assignment, name)
        )
        locked = {str(grade_id(cell)): cell.source for cell in whole.cells if is_locked(cell)}
        exempt = course.config.Autograde.get("exclude_overwriting", {}).get(assignment, [])
        return cls(name, released, source, locked, folders[1], exempt)


@dataclass
class Examined:
    """A notebook with its outputs, or the `fault` for which it was not run."""

    notebook: NotebookNode = field(default_factory=new_notebook)
    remarks: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # Why a cell's mark needs a look.
    fault: str = ""

    def tests(self) -> list[NotebookNode]:
        """The cells that earn points by running."""
        return [it for it in self.notebook.cells if is_test(it) and it.cell_type == "code"]

    def with_notes(self) -> NotebookNode:
        """The notebook, under a cell that tells the student and the marker what grading found."""
        heading = "Not graded" if self.fault else "Notes from grading"
        doubts = [
            f"'{test}' is for the instructor to check: {why}" for test, why in self.doubts.items()
        ]
        lines = [
            f"\n    {' '.join(it.split())}" for it in [self.fault, *doubts, *self.remarks] if it
        ]
        cell = new_markdown_cell(f"**{heading}**\n{''.join(lines)}", id="notes-from-grading")
        return (
            NotebookNode(self.notebook, cells=[cell, *self.notebook.cells])
            if lines
            else self.notebook
        )


def examine(
    paper: Paper, submitted: Path, seconds: float, sandbox: Sandbox | None = None
) -> Examined:
    """Grade the work in a folder. Of several files that differ, the one that earns most counts."""
    handout = Handout(paper.released, paper.source)
    not_theirs = {file.name for file in files_in(paper.files)} - {f"{paper.name}.ipynb"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        faults = copy_work(submitted, folder)
        try:
            versions, unread = find_versions(handout, folder, paper.name, not_theirs)
        except Unreadable as fault:
            # The formgrader needs the cells, if the work is to be marked from another file.
            blank = copy.deepcopy(paper.released)
            embed_pictures(blank, paper.files, paper.files)
            return Examined(blank, fault="; ".join([*faults, str(fault)]))
        results = []
        for version in versions[:_MOST_VERSIONS]:
            results.append(_run(paper, handout, version, folder, seconds, sandbox))
            if not any(map(has_failed, results[-1].tests())):
                break
        for version in versions[len(results) :]:
            embed_pictures(version.notebook, (folder / version.file).parent, folder)
    if sandbox and sandbox.should_warm(paper.name):
        _warm(paper, handout, seconds)
    best = max(results, key=lambda it: sum(determine_grade(test)[0] for test in it.tests()))
    for version, other in zip(versions, results, strict=False):
        for ours, theirs in zip(best.tests(), other.tests(), strict=True):
            if has_failed(ours) and not has_failed(theirs):
                best.doubts.setdefault(str(grade_id(ours)), f"it passes in {version.file}")
    _show_other_answers(handout, best, versions)
    unseen = faults + unread + [f"{it.file} was not run" for it in versions[_MOST_VERSIONS:]]
    best.remarks += unseen
    for test in filter(has_failed, best.tests() if unseen else []):
        best.doubts.setdefault(str(grade_id(test)), f"the answer may be elsewhere: {unseen[0]}")
    return best


def _show_other_answers(handout: Handout, best: Examined, versions: list[Version]) -> None:
    """Under each written answer, put those that differ from it in the student's other files."""
    cells = best.notebook.cells
    for answer in [it for it in cells if is_solution(it) and is_grade(it)]:
        name, seen, files = str(grade_id(answer)), [answer.source.split()], list[str]()
        for version in versions:
            text = next(it.source for it in version.notebook.cells if grade_id(it) == name)
            if not handout.is_own(text) or FROM_GRADING in text or text.split() in seen:
                continue
            seen.append(text.split())
            files.append(str(version.file))
            shown = textwrap.indent(text, "    ") if answer.cell_type == "code" else text
            note = f"    {FROM_GRADING} {' '.join(files[-1].split())} has this answer instead."
            cell = new_markdown_cell(f"{note}\n\n{shown}", id=f"other-answer-{len(cells)}")
            cells.insert(cells.index(answer) + len(files), cell)
        if files:
            best.doubts[name] = f"the answer differs in {', '.join(files)}, and is shown below it"


def _run(
    paper: Paper,
    handout: Handout,
    version: Version,
    work: Path,
    seconds: float,
    sandbox: Sandbox | None,
) -> Examined:
    for cell in version.notebook.cells:
        cell.source = paper.locked.get(str(grade_id(cell)), cell.source)
    _compile_package()
    # A copy for each run: we must not write among files that a student's code has been at.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        scratch = Path(shutil.copytree(work, Path(temporary, "work")))
        folder = (scratch / version.file).parent
        _add_given_files(paper, folder)
        start = functools.partial(start_kernel, folder)
        if sandbox:
            start = functools.partial(start, confine=functools.partial(sandbox.confine, scratch))
        remarks, doubts = judge(execute(handout, version.notebook, start, seconds), version.clues)
        remarks += embed_pictures(version.notebook, folder, scratch)  # The code may have drawn one.
    return Examined(version.notebook, version.remarks + remarks, doubts)


def _add_given_files(paper: Paper, folder: Path) -> None:
    withheld = model_pictures(paper.source, paper.released)
    for file in files_in(paper.files):
        name = file.relative_to(paper.files)
        is_kept = name.as_posix() in paper.exempt and (folder / name).exists()
        if file.suffix != ".ipynb" and not is_kept and name.as_posix() not in withheld:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, folder / name)


def _warm(paper: Paper, handout: Handout, seconds: float) -> None:
    """Run the instructor's notebook outside the sandbox, where what it compiles is kept."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        _add_given_files(paper, Path(temporary))
        start = functools.partial(start_kernel, Path(temporary))
        execute(handout, copy.deepcopy(paper.source), start, seconds)
