"""Pack the feedback under the names, and in the forms, that each platform gives back whole."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

import jupytext  # type: ignore[import-untyped]
import nbformat

from tools.course.course import Course, CourseError
from tools.course.marking.feedback import FeedbackWriter
from tools.course.marking.submission import Submission
from tools.course.platforms.uploads import MOODLE, RETURNABLE, Sender, kind_of, recall_senders
from tools.course.reading.files import RECEIPTS, files_in


def pack_feedback(
    course: Course, assignment: str, platform: str, students: list[str], file: Path
) -> list[str]:
    """Write the zip of up-to-date feedback, and say whose is not in it."""
    senders, writer, lines = recall_senders(course, assignment), FeedbackWriter(course), []
    file.parent.mkdir(exist_ok=True)
    partial = file.with_name(f".{file.name}.partial")
    with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for student in students:
            work, sender = Submission(course, student, assignment), senders.get(student)
            sender_here = sender if sender and sender.platform == platform else None
            pack = _for_moodle if platform == MOODLE else _for_canvas
            try:
                pages = writer.write(student, assignment, work.notebooks())
                files = dict(pack(work, sender_here, pages, writer))
            except Exception as error:  # Whatever it is, it must not stop the rest of the class.
                is_ours = isinstance(error, CourseError)
                cause = error if is_ours else f"writing it failed with {error!r}. Run make grade"
                lines.append(f"{sender or student}: NO FEEDBACK IN THE ZIP, since {cause}")
                continue
            for name, data in files.items():
                archive.writestr(name, data)
    partial.replace(file)
    return lines


def _for_moodle(
    work: Submission, sender: Sender | None, pages: list[Path], _: FeedbackWriter
) -> Iterator[tuple[str, bytes]]:
    """Moodle goes by the id alone. Before version 4.1 it needs the folder's last underscore."""
    start = sender.return_to if sender else f"Participant_{work.student}_assignsubmission_file_/"
    for page in pages:
        yield f"{start}{page.stem}-feedback.html", page.read_bytes()


def _for_canvas(
    work: Submission, sender: Sender | None, pages: list[Path], writer: FeedbackWriter
) -> Iterator[tuple[str, bytes]]:
    """Canvas gives our file the name of the student's upload, so it must be of the same type."""
    advice = f"Send the page in feedback/{work.student}/{work.assignment}/ yourself"
    if not (sender and sender.return_to):
        raise CourseError(f"Canvas returns a file only in answer to an upload. {advice}")
    kind = kind_of(sender.upload) if sender.upload else _kind_in(work)
    if kind not in RETURNABLE:
        raise CourseError(f"Canvas would give it the name of their {kind} file. {advice}")
    for page in pages:
        if kind == ".html":
            data = page.read_bytes()
        elif kind == ".zip":
            data = _zipped(page)
        else:
            notebook = writer.as_notebook(work.student, work.assignment, page.stem)
            is_script = kind == ".py"
            text = (
                jupytext.writes(notebook, "py:percent") if is_script else nbformat.writes(notebook)
            )
            data = text.encode(errors="replace")
        yield f"{sender.return_to}{page.stem}-feedback{kind}", data


def _kind_in(work: Submission) -> str:
    """For a record that does not name the upload."""
    files = files_in(work.folder("submitted"))
    kinds = {kind_of(file.name) for file in files if file.name not in RECEIPTS}
    if len(kinds) != 1:
        raise CourseError("the type of their upload is not on record. Run make collect again")
    return kinds.pop()


def _zipped(page: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{page.stem}-feedback.html", page.read_bytes())
    return packed.getvalue()
