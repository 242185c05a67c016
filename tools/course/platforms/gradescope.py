"""Build an autograder for Gradescope. It carries the code that `make grade` runs."""

import json
import math
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode

from tools.course.course import Course
from tools.course.marking.examine import Paper
from tools.course.reading.files import files_in
from tools.course.release import check_assignment, release
from tools.shared.checkout import ROOT

_SCRIPTS = Path(__file__).parent / "scripts"
_EXECUTABLE, _PLAIN = 0o100755 << 16, 0o100644 << 16


def build_autograder(course: Course, assignment: str, seconds: float | None = None) -> Path:
    """Write gradescope/`assignment`.zip, which holds no student's name or work."""
    check_assignment(course, assignment)
    release(course, assignment)
    file = course.root / "gradescope" / f"{assignment}.zip"
    file.parent.mkdir(exist_ok=True)
    partial = file.with_name(f".{file.name}.partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, data in _contents(course, assignment, seconds or course.cell_seconds()):
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, so that the modes count even if Windows made the zip.
            member.external_attr = _EXECUTABLE if (_SCRIPTS / name).is_file() else _PLAIN
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return partial.replace(file)


def _contents(course: Course, assignment: str, seconds: float) -> Iterator[tuple[str, bytes]]:
    for script in files_in(_SCRIPTS):
        yield script.name, script.read_text("utf-8").encode()  # With Unix line ends.
    yield "python-version.txt", "{}.{}".format(*sys.version_info).encode()
    pins = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    yield "constraints.txt", "".join(f"{it}\n" for it in pins if "==" in it).encode()
    code = [*files_in(ROOT / "delaylearn"), *(ROOT / "tools").rglob("*.py")]
    for file in ROOT / "pyproject.toml", ROOT / "README.md", *sorted(code):
        yield file.relative_to(ROOT).as_posix(), file.read_bytes()

    source = course.root / "source" / assignment
    for file in files_in(source):
        is_notebook = file.suffix == ".ipynb"  # Only its name is needed.
        yield (
            f"given/{file.relative_to(source).as_posix()}",
            b"" if is_notebook else file.read_bytes(),
        )
    with course.gradebook() as gradebook:
        names = [it.name for it in gradebook.find_assignment(assignment).notebooks]
    papers = [_saved(Paper.of(course, assignment, name)) for name in names]
    settings = {"seconds": None if seconds == math.inf else seconds, "papers": papers}
    yield "assignment.json", json.dumps(settings).encode()


def _saved(paper: Paper) -> dict[str, object]:
    """The model code stands in for a task that fails. The model's written answers stay behind."""
    code = [cell for cell in paper.source.cells if cell.cell_type == "code"]
    fields = vars(paper) | {"source": NotebookNode(paper.source, cells=code)}
    return {name: value for name, value in fields.items() if name != "files"}
