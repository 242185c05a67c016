"""The names that Canvas and Moodle give to students' files, and want back on feedback."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath

from tools.course.course import Course, write_whole

CANVAS, MOODLE = "Canvas", "Moodle"
#: The types of file in which feedback can be given, best first.
RETURNABLE = (".ipynb", ".zip", ".py", ".html")
_CANVAS = re.compile(
    r"(?P<prefix>(?P<hidden_late>LATE_)?(?P<anonymous>anon_[0-9A-Za-z]+)"
    r"|(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>[0-9]+))"
    r"_(?:(?P<attachment>[0-9]+)_(?P<file>.+)|(?P<entry>(?:text|link)\.html))"
)
_MOODLE = re.compile(
    r"(?P<prefix>(?P<name>.*?)_(?P<id>[0-9]+))_assignsubmission_[a-z]+(?P<end>_?)(?P<file>.*)"
)


@dataclass
class Sender:
    """What the name of a file says about who handed it in."""

    platform: str
    student: str  # The platform's id.
    name: str
    #: Followed by a file's name, it makes one that the platform files under this submission.
    return_to: str
    is_late: bool = False
    attachment: int = 0  # Canvas numbers its uploads, so a larger one is newer.
    digest: str = ""  # Of the files, as they were collected.
    upload: str = ""  # The name of the upload that `return_to` answers, on Canvas.

    def __str__(self) -> str:
        return f"{self.student} ({self.name})" if self.name else self.student


def read_name(path: PurePosixPath) -> tuple[Sender, PurePosixPath] | None:
    """Whose file this is, and what they called it. The download may lie in a folder of the zip."""
    for depth, part in enumerate(path.parts, start=1):
        if found := _MOODLE.fullmatch(part):
            is_flat = depth == len(path.parts)
            # Moodle puts no underscore in a person's name. So this is part of a Canvas file's name.
            if is_flat and "_" in found["name"] and _CANVAS.fullmatch(part):
                break
            end = "_" if is_flat else f"{found['end']}/"
            return_to = f"{found['prefix']}_assignsubmission_file{end}"
            own = PurePosixPath(found["file"], *path.parts[depth:])
            return (
                (Sender(MOODLE, found["id"], found["name"], return_to), own) if own.parts else None
            )
    if not (found := _CANVAS.fullmatch(path.name)):
        return None
    attachment = found["attachment"]
    sender = Sender(
        *(CANVAS, found["id"] or found["anonymous"], found["name"] or ""),
        return_to=f"{found['prefix']}_{attachment}_" if attachment else "",
        is_late=bool(found["late"] or found["hidden_late"]),
        attachment=int(attachment or 0),
        upload=found["file"] or "",
    )
    return sender, PurePosixPath(found["file"] or found["entry"])


def kind_of(name: str) -> str:
    """A file's type, by its suffix. A browser may have added a second one to a notebook's."""
    return ".ipynb" if ".ipynb" in name.lower() else PurePosixPath(name).suffix.lower()


def recall_senders(course: Course, assignment: str) -> dict[str, Sender]:
    """Those whose work has been collected, by id."""
    file = _record(course, assignment)
    saved = json.loads(file.read_bytes()) if file.exists() else []
    return {entry["student"]: Sender(**entry) for entry in saved}


def remember_senders(course: Course, assignment: str, senders: dict[str, Sender]) -> None:
    """Keep what `make marks` needs in order to address the feedback."""
    text = json.dumps([asdict(sender) for sender in senders.values()], indent=1)
    write_whole(_record(course, assignment), text.encode())


def _record(course: Course, assignment: str) -> Path:
    return course.private / "collected" / f"{assignment}.json"
