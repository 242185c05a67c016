"""File a platform's download under submitted/, keeping whatever it replaces."""

import itertools
import re
import shutil
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from tools.course.archives import MEMBER_ERRORS, extract, is_unsafe, members, open_archive
from tools.course.course import Course, CourseError, listing
from tools.course.platforms.uploads import (
    CANVAS,
    MOODLE,
    Sender,
    read_name,
    recall_senders,
    remember_senders,
)
from tools.course.reading.files import RECEIPTS
from tools.course.release import check_assignment
from tools.shared.digests import files_digest

MOST_FILES, MOST_BYTES = 10_000, 2**30


@dataclass
class _Upload:
    sender: Sender
    name: PurePosixPath
    member: zipfile.ZipInfo


def collect(course: Course, assignment: str, download: Path) -> Iterator[str]:
    """Put each student's files into submitted/<platform's id>/, and say what happened."""
    check_assignment(course, assignment)
    with open_archive(download, MOST_FILES, MOST_BYTES) as archive:
        uploads, unplaced = _sort(archive)
        if not uploads:
            example = f" It holds {unplaced[0]}." if unplaced else ""
            raise CourseError(
                f"{download.name} has no file named as Canvas or Moodle names them.{example} "
                "Give the zip of all submissions, as the platform made it."
            )
        senders, n_collected = recall_senders(course, assignment), 0
        for student, files in sorted(uploads.items()):
            files.sort(key=lambda it: -it.sender.attachment)
            sender = files[0].sender
            try:
                what = _file(course, assignment, archive, files, senders.get(student))
            except _NotPlaced as reason:
                unplaced.append(f"the work of {sender}: {reason}")
                continue
            senders[student] = sender
            remember_senders(course, assignment, senders)
            _enrol(course, sender)
            n_collected += 1
            yield f"{sender}: {what}" + ", marked late by Canvas" * sender.is_late
    yield from (f"NOT PLACED: {line}" for line in unplaced)
    yield f"{n_collected} collected, {len(unplaced)} not placed."


class _NotPlaced(Exception):
    """A student's earlier work stays. The message says why."""


def _sort(archive: zipfile.ZipFile) -> tuple[dict[str, list[_Upload]], list[str]]:
    """Each student's uploads, and a line on each file that is nobody's."""
    named = [(path, member, read_name(path)) for path, member in members(archive)]
    # Among Moodle's files, a stray such as scan_2_3_a.pdf is not taken for one of Canvas's.
    platform = MOODLE if any(it and it[0].platform == MOODLE for *_, it in named) else CANVAS
    uploads, unplaced = defaultdict(list), []
    for path, member, found in named:
        if is_unsafe(path, member) or (found and is_unsafe(found[1], member)):
            unplaced.append(f"{path}: it is a link, or its name leads out of the folder")
        elif found and found[0].platform == platform:
            uploads[found[0].student].append(_Upload(*found, member))
        else:
            unplaced.append(f"{path}: its name does not say whose it is")
    return uploads, unplaced


def _file(
    course: Course,
    assignment: str,
    archive: zipfile.ZipFile,
    files: list[_Upload],
    earlier: Sender | None,
) -> str:
    """Move one student's files into place at once, so that an interruption leaves no half."""
    sender = files[0].sender
    target = course.root / "submitted" / sender.student / assignment
    if len(names := {it.sender.name for it in files}) > 1:
        raise _NotPlaced(f"its id is given to {' and '.join(sorted(names))}")
    if earlier and target.exists() and 0 < sender.attachment < earlier.attachment:
        raise _NotPlaced("a newer version has been collected already")
    with tempfile.TemporaryDirectory(dir=course.private) as temporary:
        staged, superseded = Path(temporary, "work"), Path(temporary, "superseded")
        for upload in files:
            name = _own_name(course, assignment, upload)
            is_older = sender.platform == CANVAS and (staged / name).exists()
            try:
                extract(archive, upload.member, superseded if is_older else staged, name)
            except (*MEMBER_ERRORS, NotADirectoryError, FileExistsError) as error:
                raise _NotPlaced(f"{upload.name} cannot be unpacked ({error})") from error
        sender.digest = files_digest(staged)
        # The first case keeps a repair that the instructor has made since.
        known = (earlier and earlier.digest, files_digest(target)) if listing(target) else ()
        if sender.digest in known:
            return "unchanged"
        kept = [_keep(course, sender, assignment, it) for it in (superseded, target) if it.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staged, target)
    return f"resubmitted; the earlier work is in {' and '.join(kept)}" if kept else "new"


def _own_name(course: Course, assignment: str, upload: _Upload) -> PurePosixPath:
    name = upload.name
    if name.name in RECEIPTS or name.name.startswith("."):  # The student does not set the date.
        return name.with_name(f"uploaded-{name.name}")
    plain = re.sub(r"-[0-9]+(\.\w+)$", r"\1", name.name)  # Canvas numbers a name used before.
    source = course.root / "source" / assignment
    is_numbered = name.suffix == ".py" or (
        (source / plain).exists() and not (source / name).exists()
    )
    return name.with_name(plain) if upload.sender.platform == CANVAS and is_numbered else name


def _keep(course: Course, sender: Sender, assignment: str, folder: Path) -> str:
    shelf = Path("replaced", sender.student, assignment)
    (course.root / shelf).mkdir(parents=True, exist_ok=True)
    places = (shelf / str(number) for number in itertools.count(1))
    place = next(it for it in places if not (course.root / it).exists())
    shutil.move(folder, course.root / place)
    return place.as_posix()


def _enrol(course: Course, sender: Sender) -> None:
    """Let the formgrader show a name beside the id, unless a roster has given one."""
    with course.gradebook() as gradebook:
        student = gradebook.update_or_create_student(sender.student)
        if not (student.first_name or student.last_name):
            gradebook.update_or_create_student(sender.student, last_name=sender.name or None)
