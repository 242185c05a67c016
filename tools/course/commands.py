"""What each command does, in the order of an instructor's week."""

from argparse import Namespace
from collections.abc import Iterator

from tools.course.course import Course
from tools.course.grade import grade_course
from tools.course.platforms.collect import collect
from tools.course.platforms.gradescope import build_autograder
from tools.course.platforms.marks import fill_marks
from tools.course.platforms.shelf import Shelf, undo_collection
from tools.course.release import write_course


def run(options: Namespace) -> Iterator[str]:
    """Run the command that was parsed, and yield what it has to say."""
    root = options.course
    if options.command == "write":
        yield from write_course(root)
        yield f"Hand out the notebooks in {root / 'release'}"
    elif options.command == "collect" and options.undo:
        yield from undo_collection(Course(root), options.assignment)
    elif options.command == "collect":
        course, name = Course(root), options.assignment
        before = Shelf(course, name).record
        yield from collect(course, name, options.zip, options.force)
        if Shelf(course, name).record != before:
            yield "If that was the wrong zip, run make collect again with ARGS=--undo."
    elif options.command == "grade":
        yield from grade_course(Course(root), options.timeout, options.force, options.sandbox)
        yield f"See grades.csv, report.txt and feedback/ in {root}"
    elif options.command == "marks":
        flags = ("column", "code_only", "scale", "drafts")
        choices = {name: getattr(options, name) for name in flags}
        yield from fill_marks(Course(root), options.assignment, options.sheet, **choices)
        name = options.assignment
        yield f"Upload {name}.csv, and then {name}-feedback.zip, from {root / 'marks'}"
    else:
        yield f"Upload {build_autograder(Course(root), options.assignment, options.timeout)}"
        yield "In Autograder Settings, give it at least one CPU and 3 GB of memory."
