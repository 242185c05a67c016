"""Keep the work that a collection replaces, and a record by which to put it back."""

import itertools
import json
import shutil
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tools.course.course import Course, CourseError, write_whole
from tools.course.platforms.uploads import Sender, recall_senders, remember_senders
from tools.course.release import check_assignment


class Shelf:
    """The folders replaced/<student>/`assignment`/<number>."""

    def __init__(self, course: Course, assignment: str) -> None:
        self._root, self._assignment = course.root, assignment
        self._file = course.private / "undo" / f"{assignment}.json"
        #: For each collection, oldest first: each student whose work it changed, and how.
        self.record: list[list[dict[str, Any]]] = (
            json.loads(self._file.read_bytes()) if self._file.exists() else []
        )
        self._this_collection: list[dict[str, Any]] = []

    def replace(self, student: str, work: Path, earlier: Sender | None) -> str:
        """Move `work` into submitted/. Return where the work that was there has gone, if any."""
        target = self._root / "submitted" / student / self._assignment
        kept = self._free_place(student) if target.exists() else ""
        if not self._this_collection:
            self.record.append(self._this_collection)
        change = {"student": student, "kept": kept, "sender": earlier and asdict(earlier)}
        self._this_collection.append(change)
        self.save()  # First, so that a collection that is cut short can be undone too.
        if kept:
            self.keep(student, target)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(work, target)
        return kept

    def keep(self, student: str, folder: Path) -> str:
        """Move `folder` to the shelf, and return its place there."""
        place = self._free_place(student)
        (self._root / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder, self._root / place)
        return place

    def save(self) -> None:
        """Write the record."""
        write_whole(self._file, json.dumps([it for it in self.record if it], indent=1).encode())

    def _free_place(self, student: str) -> str:
        places = (f"replaced/{student}/{self._assignment}/{n}" for n in itertools.count(1))
        return next(it for it in places if not (self._root / it).exists())


def undo_collection(course: Course, assignment: str) -> Iterator[str]:
    """Put submitted/ back as it was before the last collection that changed it."""
    check_assignment(course, assignment)
    shelf, senders = Shelf(course, assignment), recall_senders(course, assignment)
    if not shelf.record:
        raise CourseError(
            f"No collection of {assignment} is on record, so there is nothing to undo. "
            "To take the work from a zip even if it is older, collect it with ARGS=--force."
        )
    changes = shelf.record[-1]
    while changes:
        student, kept, sender = (changes[0][key] for key in ("student", "kept", "sender"))
        target, said = course.root / "submitted" / student / assignment, []
        if target.exists() and (not kept or (course.root / kept).exists()):
            said.append(f"the collected work is now in {shelf.keep(student, target)}")
        if kept and (course.root / kept).exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(course.root / kept, target)
            said.append("the earlier work is back")
        elif kept:
            said.append(f"NOT PUT BACK, since there is no {kept}")
        elif target.parent.exists() and not any(target.parent.iterdir()):
            target.parent.rmdir()
        who = senders.pop(student, student)
        if sender:
            senders[student] = Sender(**sender)
        remember_senders(course, assignment, senders)
        changes.pop(0)
        shelf.save()
        yield f"{who}: {', and '.join(said) or 'unchanged'}"
    yield "The last collection is undone. Run make grade before you return any marks."
