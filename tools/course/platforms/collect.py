"""File a platform's download under submitted/, keeping whatever it replaces."""

import contextlib
import re
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from tools.course.archives import MEMBER_ERRORS, extract, is_unsafe, members, open_archive
from tools.course.course import Course, CourseError, listing
from tools.course.marking.gradebook import show_name
from tools.course.platforms.shelf import Shelf
from tools.course.platforms.uploads import (
    CANVAS,
    MOODLE,
    RETURNABLE,
    Sender,
    kind_of,
    read_name,
    recall_senders,
    remember_senders,
)
from tools.course.reading.files import RECEIPTS
from tools.course.release import check_assignment, list_assignments
from tools.shared.digests import files_digest

_LABEL = re.compile(rb'"grade_id": *"([^"]+)"')
MOST_FILES, MOST_BYTES = 10_000, 2**30


@dataclass
class _Upload:
    sender: Sender
    name: PurePosixPath
    member: zipfile.ZipInfo


def collect(course: Course, assignment: str, download: Path, force: bool = False) -> Iterator[str]:
    """Put each student's files into submitted/<platform's id>/, and say what happened.

    With `force` it takes work that is older than the collected work, or looks like other work.
    """
    check_assignment(course, assignment)
    with open_archive(download, MOST_FILES, MOST_BYTES) as archive:
        uploads, unplaced = _sort(archive)
        if not uploads:
            example = f" It holds {unplaced[0]}." if unplaced else ""
            raise CourseError(
                f"{download.name} has no file named as Canvas or Moodle names them.{example} "
                "Give the zip of all submissions, as the platform made it."
            )
        if not force:
            _check_it_is_for(course, assignment, archive, uploads)
        senders, n_collected = recall_senders(course, assignment), 0
        shelf = Shelf(course, assignment)
        for student, files in sorted(uploads.items()):
            files.sort(key=lambda it: -it.sender.attachment)
            sender, earlier = _sender_of(files), senders.get(student)
            try:
                if not force:
                    _check_it_is_newer(course, assignment, sender, earlier)
                what = _file(course, assignment, archive, files, sender, earlier, shelf)
            except _NotPlaced as reason:
                unplaced.append(f"the work of {sender}: {reason}")
                continue
            senders[student] = sender
            remember_senders(course, assignment, senders)
            show_name(course, student, sender.name)
            n_collected += 1
            yield f"{sender}: {what}" + (", marked late by Canvas" if sender.is_late else "")
    yield from (f"NOT PLACED: {line}" for line in unplaced)
    yield f"{n_collected} collected, {len(unplaced)} not placed."


class _NotPlaced(Exception):
    """A student's earlier work stays. The message says why."""


def _sort(archive: zipfile.ZipFile) -> tuple[dict[str, list[_Upload]], list[str]]:
    """Each student's uploads, and a line on each file that is nobody's."""
    named = [(path, member, read_name(path)) for path, member in members(archive)]
    # Among Moodle's files, a stray such as scan_2_3_a.pdf is not taken for one of Canvas's.
    counts = Counter(it[0].platform for *_, it in named if it)
    platform = max(MOODLE, CANVAS, key=counts.__getitem__)
    uploads, unplaced = defaultdict(list), []
    for path, member, found in named:
        if is_unsafe(path, member) or (found and is_unsafe(found[1], member)):
            unplaced.append(f"{path}: it is a link, or its name leads out of the folder")
        elif found and found[0].platform == platform:
            uploads[found[0].student].append(_Upload(*found, member))
        else:
            unplaced.append(f"{path}: its name does not say whose it is")
    return uploads, unplaced


def _check_it_is_for(
    course: Course, assignment: str, archive: zipfile.ZipFile, uploads: dict[str, list[_Upload]]
) -> None:
    """Refuse a zip in which more students have another assignment's cells than this one's."""
    known = {}
    for name in sorted(list_assignments(course), key=lambda it: it != assignment):
        notebooks = (course.root / "source" / name).glob("*.ipynb")
        known[name] = {it for file in notebooks for it in _LABEL.findall(file.read_bytes())}
    votes: Counter[str] = Counter({assignment: 0})
    for files in uploads.values():
        notebooks_text = (_read(archive, it) for it in files if kind_of(it.name.name) == ".ipynb")
        if labels := {it for text in notebooks_text for it in _LABEL.findall(text)}:
            votes[max(known, key=lambda name: len(known[name] & labels))] += 1
    [(likeliest, count)] = votes.most_common(1)
    if likeliest != assignment:
        raise CourseError(
            f"This zip looks like the download of {likeliest}: {count} of its {len(uploads)} "
            f"students handed in that notebook. Nothing was collected. Give ASSIGNMENT={likeliest}"
            f" or the zip of {assignment}. To collect it all the same, add ARGS=--force."
        )


def _read(archive: zipfile.ZipFile, upload: _Upload) -> bytes:
    with contextlib.suppress(*MEMBER_ERRORS):  # Unpacking it will name the fault.
        return archive.read(upload.member)
    return b""


def _sender_of(files: list[_Upload]) -> Sender:
    """As the newest file says, but to be answered at the upload that feedback can best replace."""
    places = {kind: place for place, kind in enumerate(RETURNABLE)}
    answerable = [it.sender for it in files if it.sender.upload] or [files[0].sender]
    best = min(answerable, key=lambda it: places.get(kind_of(it.upload), len(places)))
    return replace(files[0].sender, return_to=best.return_to, upload=best.upload)


def _check_it_is_newer(
    course: Course, assignment: str, sender: Sender, earlier: Sender | None
) -> None:
    is_there = (course.root / "submitted" / sender.student / assignment).exists()
    if earlier and is_there and 0 < sender.attachment < earlier.attachment:
        raise _NotPlaced(
            "a newer version has been collected already. To take this one, add ARGS=--force"
        )


def _file(
    course: Course,
    assignment: str,
    archive: zipfile.ZipFile,
    files: list[_Upload],
    sender: Sender,
    earlier: Sender | None,
    shelf: Shelf,
) -> str:
    """Move one student's files into place at once, so that an interruption leaves no half."""
    target = course.root / "submitted" / sender.student / assignment
    if len(names := {it.sender.name for it in files}) > 1:
        raise _NotPlaced(f"its id is given to {' and '.join(sorted(names))}")
    with tempfile.TemporaryDirectory(dir=course.private) as temporary:
        staged, superseded = Path(temporary, "work"), Path(temporary, "superseded")
        for upload in files:
            name = _own_name(course.root / "source" / assignment, archive, upload, files)
            try:
                is_older = sender.platform == CANVAS and (staged / name).exists()
            except OSError:  # The name is too long, and `extract` shortens it.
                is_older = False
            try:
                extract(archive, upload.member, superseded if is_older else staged, name)
            except (*MEMBER_ERRORS, OSError) as error:
                raise _NotPlaced(f"{upload.name} cannot be unpacked ({error})") from error
        sender.digest = files_digest(staged)
        # The first case keeps a repair that the instructor has made since.
        known = (earlier and earlier.digest, files_digest(target)) if listing(target) else ()
        if sender.digest in known:
            return "unchanged"
        kept = [shelf.keep(sender.student, superseded)] if superseded.exists() else []
        kept += filter(None, [shelf.replace(sender.student, staged, earlier)])
    return f"resubmitted; the earlier work is in {' and '.join(kept)}" if kept else "new"


def _own_name(
    source: Path, archive: zipfile.ZipFile, upload: _Upload, files: list[_Upload]
) -> PurePosixPath:
    """The file's name, without the number that Canvas adds to a name that was used before."""
    name, plain = upload.name, _unnumbered(upload.name)
    if name.name in RECEIPTS or name.name.startswith("."):  # The student does not set the date.
        return name.with_name(f"uploaded-{name.name}")
    if upload.sender.platform != CANVAS or name == plain:
        return name
    if name.suffix == ".py":  # A module needs its name back. But task-1.py may be its real name.
        others = [it for it in files if it is not upload]
        has_sibling = any(_unnumbered(it.name) == plain for it in others)
        is_named = any(name.name.encode() in _read(archive, it) for it in others)
        return name if has_sibling or is_named else plain
    given = {file.name for file in listing(source)}
    return plain if plain.name in given and name.name not in given else name


def _unnumbered(name: PurePosixPath) -> PurePosixPath:
    return name.with_name(re.sub(r"(?<=.)-[0-9]+(\.\w+)$", r"\1", name.name))
