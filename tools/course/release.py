"""Write a course's source/ and release/, without losing an edit, a submission or a mark."""

import copy
import json
import logging
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory

from tools.course.course import CONFIG, Course, CourseError, listing, write_whole
from tools.course.handout.finishing import finish
from tools.course.handout.pictures import model_pictures
from tools.course.handout.sources import ASSIGNMENTS, instructor_notebook, list_sources
from tools.shared.digests import digest, files_digest

_GIVEN_ONCE = {CONFIG: "nbgrader_config.txt", "grades_export.py": "marking/grades_export.py"}


def write_course(root: Path, assignments: Path = ASSIGNMENTS) -> Iterator[str]:
    """Create or refresh the course, and yield a line about each assignment.

    An assignment that cannot be released stays as it was. The error for it comes last.
    """
    if found := re.search(r"[][*?]", str(root)):
        raise CourseError(f"nbgrader cannot work in {root}, whose path holds {found[0]!r}.")
    (root / "submitted").mkdir(parents=True, exist_ok=True)
    for name, original in _GIVEN_ONCE.items():
        if not (root / name).exists():
            write_whole(root / name, (Path(__file__).parent / original).read_bytes())
    course = Course(root)
    sources = {source.stem: source for source in list_sources(assignments)}
    failures = []
    for name in sorted({*sources, *list_assignments(course)}):
        try:
            if name in sources:
                yield f"{name}: {_refresh(course, sources[name])}"
            else:
                yield f"{name}: your own, {'released' if release(course, name) else 'up to date'}"
        except CourseError as error:
            failures.append(str(error))
    if failures:
        raise CourseError("\n".join(failures))


def list_assignments(course: Course) -> list[str]:
    """The folders of source/ that hold a notebook, the instructor's own included."""
    return [it.name for it in listing(course.root / "source") if any(it.glob("*.ipynb"))]


def check_assignment(course: Course, name: str) -> None:
    """Refuse a name that is not one of the course's assignments."""
    if name not in (names := list_assignments(course)):
        fault = f"There is no assignment {name!r}" if name else "Name the assignment"
        raise CourseError(f"{fault}. Give ASSIGNMENT= one of {', '.join(names)}.")


def release(course: Course, name: str) -> bool:
    """Bring release/ and the gradebook's tests up to date with source/. False if they were."""
    if found := re.search(r"[][*?+]", name):
        raise CourseError(
            f"{name}: not released, since nbgrader cannot work with a name that holds "
            f"{found[0]!r}. Rename source/{name}."
        )
    source, target = (course.root / step / name for step in ("source", "release"))
    with course.gradebook() as gradebook:
        known = {it.name: [n.name for n in it.notebooks] for it in gradebook.assignments}
    is_whole = known.get(name) and all((target / f"{n}.ipynb").exists() for n in known[name])
    if is_whole and course.recall(f"release/{name}") == files_digest(source):
        _finish(source, target)  # It may have been released by nbgrader, or by an earlier version.
        return False
    course.remember(f"release/{name}", "")  # Until it is whole again.
    log, causes = logging.Logger(name), _Causes()
    log.addHandler(causes)
    directory = CourseDirectory(config=course.config, assignment_id=name)
    with tempfile.TemporaryDirectory() as spare:
        # nbgrader removes the earlier release before it knows whether it can write another.
        if target.exists():
            shutil.copytree(target, spare, dirs_exist_ok=True)
        try:
            GenerateAssignment(directory, config=course.config, force=True, log=log).start()
        except NbGraderException as error:
            shutil.copytree(spare, target, dirs_exist_ok=True)
            cause = causes.last or error
            raise CourseError(f"{name}: not released, and left as it was. {cause}") from error
    _finish(source, target)
    course.remember(f"release/{name}", files_digest(source))
    return True


def _finish(source: Path, target: Path) -> None:
    """nbgrader leaves a model answer's pictures in a release, whether pasted or in files."""
    files = [it for it in sorted(target.glob("*.ipynb")) if (source / it.name).exists()]
    wholes, releases = [_read(source / it.name) for it in files], [_read(it) for it in files]
    for file, whole, released in zip(files, wholes, releases, strict=True):
        finish(finished := copy.deepcopy(released), whole)
        if finished != released:
            write_whole(file, f"{nbformat.writes(finished)}\n".encode())
    everything = NotebookNode(cells=[cell for it in releases for cell in it.cells])
    withheld = {name for whole in wholes for name in model_pictures(whole, everything)}
    for file in list(target.rglob("*")):
        if file.relative_to(target).as_posix() in withheld:
            file.unlink()


class _Causes(logging.Handler):
    """nbgrader logs the traceback of a failure, and raises an error that only points to it."""

    last = ""

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()).startswith("Traceback"):
            found = re.findall(r"^[\w.]+(?:Error|Exception): (.*)", message, re.MULTILINE)
            self.last = self.last or (found or message.splitlines())[-1]


def _refresh(course: Course, source: Path) -> str:
    """Write one assignment of the book unless the instructor has edited it, and release it."""
    name, notebook = source.stem, instructor_notebook(source)
    file = course.root / "source" / name / f"{name}.ipynb"
    newest, written = _digest(notebook), course.recall(f"source/{name}")
    earlier = file.read_bytes() if file.exists() else None
    present = None if earlier is None else _digest(_read(file))
    if present not in (None, newest, written):
        release(course, name)
        behind = " The book's version differs from the one you edited: rename yours to get it."
        return f"kept your edits in source/{name}." + (behind if written != newest else "")
    if present != newest:
        write_whole(file, f"{nbformat.writes(notebook)}\n".encode())
    try:
        released = release(course, name)
    except CourseError:
        if earlier is not None:
            write_whole(file, earlier)
        raise
    course.remember(f"source/{name}", newest)
    return "released" if released else "up to date"


def _read(file: Path) -> NotebookNode:
    try:
        return nbformat.reads(file.read_text("utf-8"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise CourseError(
            f"{file} is not a notebook ({error}). Mend it, or remove it to get the book's."
        ) from error


def _digest(notebook: NotebookNode) -> str:
    """A hash of what an instructor would edit. Running the notebook is no edit."""
    cells = [cell for cell in notebook.cells if cell.source.strip()]
    parts = [[cell.cell_type, cell.source, cell.metadata.get("nbgrader")] for cell in cells]
    kernel = notebook.metadata.get("kernelspec", {}).get("name", "")
    return digest([kernel, json.dumps(parts, sort_keys=True)])
