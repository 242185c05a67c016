"""Write to nbgrader's gradebook, and read from it where a submission stands."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from nbformat.v4 import new_notebook
from nbgrader.preprocessors import AssignLatePenalties, SaveAutoGrades
from nbgrader.utils import determine_grade

from tools.course.course import Course
from tools.course.handout.cells import grade_id
from tools.course.marking.examine import Examined


@dataclass
class Standing:
    """A submission's marks, and how many of them still need the instructor."""

    score: float  # After any late penalty.
    max_score: float
    penalty: float
    code_score: float  # From the tests alone, after its share of the penalty.
    max_code_score: float
    unmarked: int  # Answers that have no mark yet.
    unchecked: list[str]  # Tests whose 0 is in doubt.
    waiting: list[str]  # All the cells that need a mark, or need it confirmed.
    stale: int  # Marks by hand that were given before the last change to the work or a test.
    #: Those of them that overrule a test, each with what the test now earns and the mark.
    stale_tests: dict[str, tuple[float, float]]

    @classmethod
    def of(cls, work: Any) -> "Standing":
        """From one of the gradebook's submissions."""
        grades = [grade for notebook in work.notebooks for grade in notebook.grades]
        tests = [grade for grade in grades if _is_test(grade)]
        unmarked = [it for it in grades if it.needs_manual_grade and it.manual_score is None]
        stale = [it for it in grades if it.needs_manual_grade and it not in unmarked]
        score = max(work.score - work.late_submission_penalty, 0)
        return cls(
            score=score,
            max_score=work.max_score,
            penalty=work.late_submission_penalty,
            code_score=sum(it.score for it in tests) * score / work.score if score else 0,
            max_code_score=sum(it.max_score for it in tests),
            unmarked=sum(it not in tests for it in unmarked),
            unchecked=[it.name for it in unmarked if it in tests],
            waiting=[it.name for it in grades if it.needs_manual_grade],
            stale=len(stale),
            stale_tests={it.name: (it.auto_score or 0, it.score) for it in stale if it in tests},
        )


def _is_test(grade: Any) -> bool:
    """nbgrader keeps a comment for each answer and each task, and none for a test."""
    return all(comment.name != grade.name for comment in grade.notebook.comments)


def settled_marks(
    course: Course,
    student: str,
    assignment: str,
    doubts: dict[str, dict[str, str]],
    results: dict[str, Examined],
    points: dict[tuple[str, str], float],
) -> list[str]:
    """The ids of the marks that the instructor gave, and of the `doubts` that they resolved.

    It leaves out those that the new `results` for the same work give them cause to look at again,
    and those that were given when the cell was worth other `points`.
    """
    with course.gradebook() as gradebook:
        return [
            grade.id
            for notebook in gradebook.find_submission(assignment, student).notebooks
            for doubted in [doubts.get(notebook.name, {})]
            for grade in notebook.grades
            if not grade.needs_manual_grade
            and (grade.manual_score is not None or grade.extra_credit or grade.name in doubted)
            and not _is_news(grade, results[notebook.name], doubted)
            and points.get((notebook.name, grade.name), grade.max_score) == grade.max_score
        ]


def _is_news(grade: Any, result: Examined, doubted: Collection[str]) -> bool:
    """Whether a test now earns another score, or an answer is now in doubt."""
    if not _is_test(grade):
        return grade.name in result.doubts and grade.name not in doubted
    scores = {grade_id(it): determine_grade(it)[0] for it in result.tests()}
    is_known = grade.auto_score is not None and not result.fault
    return is_known and scores.get(grade.name) not in (grade.auto_score, grade.manual_score)


def show_name(course: Course, student: str, name: str = "") -> None:
    """Let the formgrader show a name beside the id. A name from a roster is kept."""
    with course.gradebook() as gradebook:
        known = gradebook.update_or_create_student(student)
        if not known.first_name and (name := known.last_name or name):
            # It shows the id alone if either part of the name is null.
            gradebook.update_or_create_student(student, last_name=name, first_name="")


def save_marks(
    course: Course,
    student: str,
    assignment: str,
    results: dict[str, Examined],
    timestamp: datetime | None,
    settled: Collection[str],
    flagged: Collection[str],
) -> None:
    """Replace all that an earlier run gave. That run had `flagged` the notebooks so named."""
    with course.gradebook() as gradebook, warnings.catch_warnings():
        # SQLAlchemy remarks on the order in which nbgrader builds a new submission's rows.
        warnings.filterwarnings("ignore", "Object of type <Submitted.* not in session")
        gradebook.update_or_create_student(student)
        work = gradebook.update_or_create_submission(assignment, student)
        work.timestamp = timestamp
        for notebook in work.notebooks:  # So they stay for task cells, and in an unread notebook.
            for grade in notebook.grades:
                grade.auto_score, grade.needs_manual_grade = None, True
            for comment in notebook.comments:
                comment.auto_comment = None
        gradebook.db.commit()
    for name, result in results.items():
        if not result.fault:
            save = SaveAutoGrades(config=course.config, log=course.silence)
            save.preprocess(result.notebook, course.resources(student, assignment, name))
    with course.gradebook() as gradebook:
        for notebook in gradebook.find_submission(assignment, student).notebooks:
            result = results[notebook.name]
            for grade in notebook.grades:
                is_waiting = grade.needs_manual_grade or grade.name in result.doubts
                is_waiting |= bool(grade.extra_credit)  # It too was given by hand.
                # nbgrader asks for every mark by hand again, even if the work is the same.
                grade.needs_manual_grade = is_waiting and grade.id not in settled
            doubted = (it for it in notebook.grades if result.fault or it.name in result.doubts)
            if any(grade.needs_manual_grade for grade in doubted):
                notebook.flagged = True
            elif notebook.name in flagged:
                notebook.flagged = False
        gradebook.db.commit()


def standing_of(course: Course, student: str, assignment: str) -> Standing:
    """Where a submission stands, once its late penalty has caught up with the marks by hand."""
    with course.gradebook() as gradebook:
        work = gradebook.find_submission(assignment, student)
        if not (work.total_seconds_late or work.late_submission_penalty):
            return Standing.of(work)
        names = [notebook.name for notebook in work.notebooks]
    assign = AssignLatePenalties(config=course.config, log=course.silence)
    for name in names:
        assign.preprocess(new_notebook(), course.resources(student, assignment, name))
    with course.gradebook() as gradebook:
        return Standing.of(gradebook.find_submission(assignment, student))
