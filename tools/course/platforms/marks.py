"""Fill in one column of a platform's own sheet, and pack the feedback for it."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path

from tools.course.course import Course, CourseError, listing, write_whole
from tools.course.marking.gradebook import Standing, standing_of
from tools.course.marking.submission import Submission
from tools.course.platforms.columns import find_column
from tools.course.platforms.returns import pack_feedback
from tools.course.platforms.sheet import Sheet, number_in, read_sheet
from tools.course.platforms.uploads import MOODLE, Sender, recall_senders
from tools.course.release import check_assignment

_CHANGED = "the work or a test changed after it was marked by hand: confirm those marks"


def fill_marks(
    course: Course,
    assignment: str,
    file: Path,
    *,
    column: str = "",
    code_only: bool = False,
    scale: bool = False,
    drafts: bool = False,
) -> Iterator[str]:
    """Write marks/`assignment`.csv and its zip of feedback, and say who got no mark, and why.

    Args:
        course: The course.
        assignment: The assignment's name.
        file: The sheet that the platform exported.
        column: The header of the column to fill. By default it is found by the assignment's name.
        code_only: Whether to give the points of the tests alone.
        scale: Whether to scale the marks to the sheet's maximum, if that is not the assignment's.
        drafts: Whether to mark work that was saved in Moodle and never submitted.
    """
    check_assignment(course, assignment)
    sheet = read_sheet(file)
    place, is_certain = find_column(course, assignment, sheet, column)
    rows, absent = _find_rows(course, assignment, sheet)
    senders, lines = recall_senders(course, assignment), []
    if sheet.platform == MOODLE:
        _check_names(sheet, {row: senders[it] for it, row in rows.items() if it in senders})
    outdated = {it: Submission(course, it, assignment).why_outdated() for it in rows}
    standings = {it: standing_of(course, it, assignment) for it in rows if not outdated[it]}
    if not standings:
        reasons = "; ".join(sorted(set(outdated.values())))
        raise CourseError(f"No mark for {assignment} can be given, since {reasons}.")
    factor = _factor(next(iter(standings.values())), sheet.maximum(place), code_only, scale)
    marks, to_return = dict[int, str](), []
    for student, row in rows.items():
        who, before = senders.get(student, student), sheet.table.get(row, place)
        reason = outdated[student]
        if not reason and sheet.is_draft(row) and not drafts:
            reason = "the work is a draft that was never submitted: to mark it, add ARGS=--drafts"
        if reason:
            lines.append(f"{who}: no mark and no feedback, since {reason}")
            continue
        standing = standings[student]
        if standing.stale:
            lines.append(f"{who}: no feedback, since {_CHANGED}")
        else:
            to_return.append(student)
        if reason := _why_no_mark(standing, before, code_only):
            lines.append(f"{who}: no mark, since {reason}")
            continue
        mark = factor * (standing.code_score if code_only else standing.score)
        marks[row] = f"{mark:.2f}".rstrip("0").rstrip(".")
        if before and number_in(before) != float(marks[row]):
            lines.append(f"{who}: {marks[row]} replaces {before}")
    _claim_column(course, assignment, sheet, place, marks, is_certain)
    folder = course.root / "marks"
    packed = folder / f"{assignment}-feedback.zip"
    lines += pack_feedback(course, assignment, sheet.platform, to_return, packed)
    write_whole(folder / f"{assignment}.csv", sheet.to_import(place, marks))
    yield from lines
    yield from (f"{senders.get(it, it)}: NOT IN THE SHEET" for it in absent)
    yield from sheet.advice()
    n_without = len(sheet.students()) - len(rows)
    yield (
        f"Filled in {len(marks)} of {len(rows)} marks under {sheet.headers[place]!r}. "
        f"{n_without} more in the sheet handed nothing in, and were left as they were."
    )


def _claim_column(
    course: Course,
    assignment: str,
    sheet: Sheet,
    place: int,
    marks: dict[int, str],
    is_certain: bool,
) -> None:
    """Record the `marks` as ours. Refuse a column that is only likely, and holds other marks."""
    file, header = course.private / "exported" / f"{assignment}.json", sheet.headers[place]
    record = json.loads(file.read_bytes()) if file.exists() else {}
    # An earlier release kept no record, so there a mark is ours if we would give it again.
    is_unrecorded = not record and (course.root / "marks" / f"{assignment}.csv").exists()
    written = record.setdefault(header, {})
    for student, rows in sheet.students().items():
        for row in rows:
            cell, earlier = sheet.table.get(row, place), written.get(student, ())
            if row in marks:
                written[student] = sorted({*earlier, float(marks[row])})
            is_ours = number_in(cell) in (written.get(student, ()) if is_unrecorded else earlier)
            if not (is_certain or is_ours or cell.casefold() in ("", "ex", "n/a")):
                raise CourseError(
                    f"The column {header!r} is not named {assignment}, and holds marks that this "
                    f"command did not write, such as {cell} in row {row + 1}. If it is the right "
                    f"""column, add ARGS='--column "{header}"'. If not, name the right one."""
                )
    write_whole(file, json.dumps(record, indent=1).encode())


def _find_rows(course: Course, assignment: str, sheet: Sheet) -> tuple[dict[str, int], list[str]]:
    """The row of each student who handed in work, and those who have no row."""
    with course.gradebook() as gradebook:
        students = {it.student.id for it in gradebook.assignment_submissions(assignment)}
    students |= {it.name for it in listing(course.root / "submitted") if (it / assignment).is_dir()}
    if not students:
        raise CourseError(f"Nobody has handed in {assignment}. Run make collect and make grade.")
    in_sheet, rows = sheet.students(), dict[str, int]()
    for student in sorted(students):
        found = in_sheet.get(student.lstrip("0") or "0", [])
        if len(found) > 1:
            numbers = " and ".join(str(row + 1) for row in found)
            raise CourseError(f"The id {student} is in more than one row of the sheet: {numbers}.")
        if twin := next((other for other, row in rows.items() if row in found), None):
            raise CourseError(
                f"Row {found[0] + 1} fits both submitted/{twin} and submitted/{student}."
            )
        if found:
            rows[student] = found[0]
    if not rows:
        example = min(students)
        cause = "Is it the sheet of another course or assignment?"
        if example.startswith("anon_"):
            cause = "Canvas's sheet has no anonymous ids: collect a download that shows the names."
        raise CourseError(
            f"No id in the sheet is a folder of submitted/, such as {example}. {cause}"
        )
    return rows, sorted(students - set(rows))


def _check_names(sheet: Sheet, senders: dict[int, Sender]) -> None:
    """Moodle names a group's work by the group's number, which a participant may have too."""
    senders = {row: it for row, it in senders.items() if it.platform == MOODLE}

    def fits(row: int, column: int) -> bool:
        return bool(_words(senders[row].name) & _words(sheet.table.get(row, column)))

    columns = [n for n in range(len(sheet.headers)) if n != sheet.id_column]
    # In another language, the names are in the column that fits most of them.
    names = [n for n in columns if sheet.headers[n].casefold() == "full name"] or columns
    place = max(names, key=lambda it: sum(fits(row, it) for row in senders), default=0)
    for row, sender in senders.items():
        listed = " ".join(sheet.table.get(row, it) for it in (sheet.id_column, place))
        # Only ASCII is compared, since a spreadsheet may have lost the other letters.
        is_plain = f"{sender.name}{listed}".isascii() and "?" not in listed
        if is_plain and _words(sender.name) and not _words(sender.name) & _words(listed):
            raise CourseError(
                f"The download has the work of {sender}, but row {row + 1} of the sheet is "
                f"{listed!r}. Is that a group's work, or the sheet of another course?"
            )


def _words(name: str) -> set[str]:
    """Moodle drops what a file's name cannot hold: "Teilnehmer/in" becomes "Teilnehmerin"."""
    return set(re.findall("[a-z]{2,}", re.sub(r"""[/\\&<>"`|':]""", "", name.casefold())))


def _factor(example: Standing, maximum: float | None, code_only: bool, scale: bool) -> float:
    ours = example.max_code_score if code_only else example.max_score
    if maximum and ours and scale:
        return maximum / ours
    if maximum and not any(math.isclose(maximum, it) for it in (ours, example.max_score)):
        raise CourseError(
            f"The sheet's column is out of {maximum:g}, but the marks are out of {ours:g}. "
            "Change it on the platform, or scale the marks with ARGS=--scale."
        )
    return 1


def _why_no_mark(standing: Standing, before: str, code_only: bool) -> str:
    if before.casefold() == "ex":
        return "the sheet says that they are excused"
    if standing.unchecked:
        return f"you have yet to check {', '.join(sorted(standing.unchecked))}"
    if standing.unmarked and not code_only:
        return f"{standing.unmarked} still to be marked by hand"
    if standing.stale_tests or (standing.stale and not code_only):
        return _CHANGED
    return ""
