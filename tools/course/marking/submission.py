"""Grade one submission into autograded/ and the gradebook, leaving marks given by hand alone."""

import json
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path

import nbformat
from nbgrader.utils import parse_utc, remove, rmtree

from tools.course.course import Course, listing, write_whole
from tools.course.marking.examine import Examined, Paper, examine
from tools.course.marking.freshness import has_same_tests, points_in, tests_digest
from tools.course.marking.gradebook import save_marks, settled_marks
from tools.course.reading.files import RECEIPTS
from tools.course.running.sandbox import Sandbox
from tools.shared.digests import digest, files_digest, runtime_digest

_RECORD = ".outcome.json"


@dataclass
class Outcome:
    """What grading found. It is kept in autograded/, so that unchanged work is not run again."""

    work: str = ""  # A digest of the student's files.
    conditions: str = ""  # A digest of all else that the grade depends on.
    tests: str = ""  # A digest of that part of the conditions which is in source/.
    is_confined: bool = False
    is_resubmission: bool = False
    faults: list[str] = field(default_factory=list)  # Why a notebook could not be graded.
    remarks: list[str] = field(default_factory=list)
    #: For each notebook that grading flagged, the tests whose 0 may be wrong, and why.
    doubts: dict[str, dict[str, str]] = field(default_factory=dict)
    #: Only while the gradebook is being written: the marks that the instructor had settled.
    unsaved: list[str] | None = None


@dataclass
class Submission:
    """The folder submitted/`student`/`assignment`."""

    course: Course
    student: str
    assignment: str

    def folder(self, step: str) -> Path:
        """Its folder under "submitted", "autograded" or "feedback"."""
        return self.course.root / step / self.student / self.assignment

    def notebooks(self) -> list[str]:
        """The names of the notebooks that it should hold."""
        with self.course.gradebook() as gradebook:
            return [it.name for it in gradebook.find_assignment(self.assignment).notebooks]

    def why_outdated(self) -> str:
        """Why the gradebook's marks are not those of today's work under today's tests, if so."""
        if not self.folder("submitted").is_dir():
            return "the work is no longer in submitted/"
        earlier = self._earlier()
        if earlier is None or earlier.unsaved is not None or earlier.work != self._work():
            return "this version of the work has not been graded: run make grade"
        source = self.course.root / "source" / self.assignment
        if earlier.tests:
            is_same = earlier.tests == tests_digest(source)
        else:  # A record of an earlier version of these tools.
            is_same = has_same_tests(source, self.folder("autograded"), earlier.remarks)
        return "" if is_same else "the tests have changed since the work was graded: run make grade"

    def grade(
        self, seconds: float, *, force: bool = False, sandbox: Sandbox | None = None
    ) -> Outcome:
        """Grade the work, unless it was graded as it stands under the same conditions."""
        tests = tests_digest(self.course.root / "source" / self.assignment)
        outcome = Outcome(self._work(), self._conditions(seconds), tests, sandbox is not None)
        earlier = self._earlier()
        is_same_work = earlier is not None and earlier.work == outcome.work
        # Work that was graded in the sandbox is not run again merely because the flag is left out.
        force |= bool(sandbox and earlier and not earlier.is_confined)
        if earlier and is_same_work and earlier.conditions == outcome.conditions and not force:
            return earlier
        outcome.is_resubmission = bool(earlier and (earlier.is_resubmission or not is_same_work))
        timestamp, results = self._timestamp(outcome), {}
        for name in self.notebooks():
            try:
                paper = Paper.of(self.course, self.assignment, name)
                result = examine(paper, self.folder("submitted"), seconds, sandbox)
            except Exception as error:  # Whatever it is, it must not stop the other submissions.
                result = Examined(fault=f"grading {name}.ipynb failed with {error!r}")
                outcome.conditions = ""  # The fault may be the machine's, so try again next time.
            results[name] = result
            if result.fault:
                outcome.faults.append(result.fault)
            outcome.remarks += result.remarks
            if result.doubts or result.fault:
                outcome.doubts[name] = result.doubts
        self._save(outcome, earlier or Outcome(), results, timestamp)
        return outcome

    def _save(
        self, outcome: Outcome, earlier: Outcome, results: dict[str, Examined], at: datetime | None
    ) -> None:
        """The record goes first, with all that a later run needs if this one is cut short."""
        names, record = (self.student, self.assignment), self.folder("autograded") / _RECORD
        settled = earlier.unsaved
        if earlier.work != outcome.work:
            settled = []
        elif settled is None:
            settled = settled_marks(self.course, *names, earlier.doubts, results, self._points())
        unsaved = replace(outcome, conditions="", doubts=earlier.doubts, unsaved=settled)
        write_whole(record, json.dumps(asdict(unsaved)).encode())
        for old in [*listing(self.folder("autograded")), *listing(self.folder("feedback"))]:
            (rmtree if old.is_dir() else remove)(str(old))  # nbgrader makes its files read-only.
        for name, result in results.items():
            text = nbformat.v4.writes(result.with_notes())
            write_whole(record.with_name(f"{name}.ipynb"), text.encode(errors="replace"))
        for name in RECEIPTS:
            if (self.folder("submitted") / name).is_file() and (at or name != "timestamp.txt"):
                text = (self.folder("submitted") / name).read_text("utf-8-sig", "replace")
                write_whole(record.with_name(name), text.encode())
        save_marks(self.course, *names, results, at, settled, flagged=earlier.doubts)
        write_whole(record, json.dumps(asdict(outcome)).encode())

    def _points(self) -> dict[tuple[str, str], float]:
        """What each cell was worth when the work was last graded."""
        files = self.folder("autograded").glob("*.ipynb")
        return {(it.stem, cell): most for it in files for cell, most in points_in(it).items()}

    def _earlier(self) -> Outcome | None:
        try:
            outcome = Outcome(**json.loads((self.folder("autograded") / _RECORD).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        with self.course.gradebook() as gradebook:
            graded = gradebook.assignment_submissions(self.assignment)
            if self.student not in {it.student.id for it in graded}:
                return None
        if not all((self.folder("autograded") / f"{n}.ipynb").exists() for n in self.notebooks()):
            outcome.conditions = ""
        return outcome

    def _work(self) -> str:
        try:
            return files_digest(self.folder("submitted"))
        except (OSError, UnicodeError):  # Reading the files for grading names the one at fault.
            facts = (it.lstat() for it in sorted(self.folder("submitted").rglob("*")))
            return digest(f"{it.st_size} {it.st_mode} {it.st_mtime_ns}" for it in facts)

    def _conditions(self, seconds: float) -> str:
        root, tools = self.course.root, Path(__file__).parents[1]
        files = root / "source" / self.assignment, root / "nbgrader_config.py", tools
        return digest([files_digest(*files), runtime_digest(), f"{seconds:g}"])

    def _timestamp(self, outcome: Outcome) -> datetime | None:
        file = self.folder("submitted") / "timestamp.txt"
        if not file.exists():
            return None
        try:
            timestamp: datetime = parse_utc(file.read_text("utf-8-sig").strip())
        except (OSError, ValueError, OverflowError):
            outcome.remarks.append("timestamp.txt holds no date, so lateness was not counted")
            return None
        return timestamp
