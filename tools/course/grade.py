"""Grade all that is in submitted/, and write feedback/, grades.csv and report.txt."""

import itertools
from collections.abc import Iterator

from tools.course.course import Course, CourseError, listing, printable, write_whole
from tools.course.marking.feedback import FeedbackWriter
from tools.course.marking.freshness import tests_digest
from tools.course.marking.gradebook import Standing, show_name, standing_of
from tools.course.marking.grades_export import SpreadsheetExport
from tools.course.marking.submission import Outcome, Submission
from tools.course.release import list_assignments, release
from tools.course.running.sandbox import Sandbox
from tools.shared.digests import files_digest

UNCONFINED = "The students' code ran unconfined, with your rights. On Linux, use ARGS=--sandbox."


def grade_course(
    course: Course, seconds: float | None = None, force: bool = False, sandbox: bool = False
) -> Iterator[str]:
    """Grade every submission, and yield the lines of the report as they become known.

    Args:
        course: The course.
        seconds: The time limit for one cell. By default the timeout in its configuration.
        force: Whether to run work again that has not changed since it was graded.
        sandbox: Whether to confine each submission with bubblewrap.
    """
    confinement = Sandbox(hidden=course.root) if sandbox else None
    seconds = seconds or course.cell_seconds()
    tests = {}
    for name in list_assignments(course):
        is_updated = release(course, name)
        tests[name] = tests_digest(course.root / "source" / name)
        if is_updated:
            yield f"{name}: source/ has changed, so its tests and release/ were updated"
    lines, ending = [], ["Interrupted, so grades.csv was not written. Run make grade again."]
    try:
        for line in map(printable, _grade_all(course, tests, seconds, force, confinement)):
            lines.append(line)
            yield line
        ending = []
    finally:
        report = "".join(f"{line}\n" for line in lines + ending)
        write_whole(course.root / "report.txt", report.encode())
    # Only after a whole run: the table would give 0 to the work that was not reached.
    yield from _export(course)


def _grade_all(
    course: Course, tests: dict[str, str], seconds: float, force: bool, sandbox: Sandbox | None
) -> Iterator[str]:
    submissions, strays = _find_submissions(course)
    yield from strays
    feedback, n_graded, n_unconfined, to_check = FeedbackWriter(course), 0, 0, []
    for submission in submissions:
        label = f"{submission.student}/{submission.assignment}"
        _check_tests(course, submission.assignment, tests)
        try:
            outcome = submission.grade(seconds, force=force, sandbox=sandbox)
            show_name(course, submission.student)
            standing = standing_of(course, submission.student, submission.assignment)
            feedback.write(submission.student, submission.assignment, submission.notebooks())
        except Exception as error:  # Whatever it is, it must not stop the other submissions.
            yield f"{label}: FAILED with {error!r}"
            continue
        n_graded += not outcome.faults
        n_unconfined += not (outcome.is_confined or outcome.faults)
        if _to_check(standing, outcome) and not outcome.faults:
            to_check.append(label)
        yield from (f"{label}: {line}" for line in _describe(standing, outcome))
    for name in tests:
        _check_tests(course, name, tests)
    present = {(it.student, it.assignment) for it in submissions}
    with course.gradebook() as gradebook:
        recorded = {(w.student.id, a.name) for a in gradebook.assignments for w in a.submissions}
    for student, assignment in sorted(recorded - present):
        standing_of(course, student, assignment)  # For its late penalty.
        yield f"{student}/{assignment}: no longer in submitted/; its earlier grade is kept"
    if n_unconfined:
        yield UNCONFINED
    if to_check:
        yield f"Flagged for you to check: {', '.join(to_check)}."
    if submissions or strays:
        yield f"{n_graded} graded, {len(submissions) + len(strays) - n_graded} not graded."
    else:
        yield "Nothing to grade. Run make collect, or fill submitted/<student>/<assignment>/."


def _check_tests(course: Course, name: str, tests: dict[str, str]) -> None:
    """A run uses the `tests` that it began with. They must not be recorded as newer ones."""
    if tests_digest(course.root / "source" / name) != tests.get(name):
        raise CourseError(f"The tests of {name} changed during grading. Run make grade again.")


def _find_submissions(course: Course) -> tuple[list[Submission], list[str]]:
    """The submissions, and a line on each thing in submitted/ that is out of place."""
    names, submissions, strays = list_assignments(course), [], []
    advice = f"the layout is submitted/<student>/<assignment>/, for {', '.join(names)}"
    for student in listing(course.root / "submitted"):
        try:
            entries = listing(student)
        except OSError as error:
            strays.append(f"{student.name}: NOT GRADED: {error.strerror}")
            continue
        if student.name != student.name.encode(errors="replace").decode():
            strays.append(f"{student.name}: NOT GRADED: its name is not in UTF-8, so rename it")
            continue
        if not entries:
            strays.append(f"{student.name}: NOT GRADED: it holds no assignment; {advice}")
        for entry in entries:
            if entry.is_dir() and entry.name in names:
                submissions.append(Submission(course, student.name, entry.name))
            else:
                strays.append(f"{student.name}/{entry.name}: NOT GRADED: {advice}")
    return submissions, strays


def _describe(standing: Standing, outcome: Outcome) -> list[str]:
    score = f"{standing.score:g} of {standing.max_score:g}"
    lines = [f"{score}, with {standing.unmarked} to mark by hand" if standing.unmarked else score]
    lines += [f"NOT GRADED: {fault}" for fault in outcome.faults]
    if standing.stale:
        changed = "the work has" if outcome.is_resubmission else "the work or a test may have"
        lines.append(f"{changed} changed since it was marked by hand: those marks still count")
    lines += [
        f"'{test}' now earns {earned:g}, but your earlier mark of {mark:g} overrules that"
        for test, (earned, mark) in standing.stale_tests.items()
        if earned > mark
    ]
    if standing.penalty:
        lines.append(f"it was late, which cost {standing.penalty:g}")
    return lines + _to_check(standing, outcome) + outcome.remarks


def _to_check(standing: Standing, outcome: Outcome) -> list[str]:
    doubts = (it for cells in outcome.doubts.values() for it in cells.items())
    return [f"CHECK '{cell}': {why}" for cell, why in doubts if cell in standing.waiting]


def _export(course: Course) -> list[str]:
    """Write grades.csv. One that was changed since it was written moves aside first."""
    file, partial, moved = course.root / "grades.csv", course.private / "grades.partial", []
    with course.gradebook() as gradebook:
        SpreadsheetExport(to=str(partial)).export(gradebook)
    try:
        if file.exists() and files_digest(file) not in (
            course.recall(file.name),
            files_digest(partial),
        ):
            spares = (course.root / f"grades-edited-{n}.csv" for n in itertools.count(1))
            spare = file.rename(next(it for it in spares if not it.exists()))
            moved.append(f"grades.csv had been edited. That version is now {spare.name}.")
        partial.replace(file)
    except PermissionError as error:
        raise CourseError(f"Cannot write {file}. Close it and run make grade again.") from error
    course.remember(file.name, files_digest(file))
    return moved
