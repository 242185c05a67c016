"""The time that `make grade` takes in its sandbox, beside the time without it."""

import functools
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import duration, median_seconds

HEADER = ("Model answer to", "Unconfined", "In the sandbox", "Ratio", "Same report")
_ASSIGNMENTS = ("a1-exp3", "a5-mirror-descent")


def rows() -> Iterator[tuple[str, ...]]:
    """Medians of three gradings of one submission. Without bubblewrap there are no rows."""
    # Imported here, so that the other tables do not need the course's tools.
    from tools.course.course import Course
    from tools.course.grade import UNCONFINED, grade_course
    from tools.course.release import write_course

    def grade(root: Path, reports: set[tuple[str, ...]], sandbox: bool) -> None:
        lines = grade_course(Course(root), seconds=600, force=True, sandbox=sandbox)
        reports.add(tuple(line for line in lines if line != UNCONFINED))

    if not shutil.which("bwrap"):
        return
    with tempfile.TemporaryDirectory() as temporary:
        original = Path(temporary, "original")
        list(write_course(original))
        for name in _ASSIGNMENTS:
            root, reports = shutil.copytree(original, Path(temporary, name)), set[tuple[str, ...]]()
            shutil.copytree(root / "source" / name, root / "submitted" / "model" / name)
            jobs = (functools.partial(grade, root, reports, it) for it in (False, True))
            free, confined = median_seconds(*jobs, rounds=3)
            same = "yes" if len(reports) == 1 else "NO"
            yield name, duration(free), duration(confined), f"{confined / free:.2f}", same
