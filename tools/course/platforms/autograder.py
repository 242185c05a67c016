"""What runs on Gradescope: `python -m tools.course.platforms.autograder /autograder`."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.utils import determine_grade

from tools.course.course import write_whole
from tools.course.handout.cells import grade_id
from tools.course.marking.examine import Examined, Paper, examine


def run_autograder(root: Path) -> None:
    """Grade `root`/submission into `root`/results/results.json."""
    saved = nbformat.from_dict(json.loads((root / "source" / "assignment.json").read_bytes()))
    tests, lines = [], []
    for fields in saved.papers:
        paper = Paper(**fields, files=root / "source" / "given")
        result = examine(paper, root / "submission", saved.seconds or math.inf)
        tests += [_entry(result, test) for test in result.tests()]
        if result.fault:
            lines.append(f"NOT GRADED: {result.fault}. Mend that, and hand it in again.")
        elif result.doubts:
            lines.append(f"{paper.name} was graded, but the instructor should check a test.")
        else:
            lines.append(f"{paper.name} was graded.")
    # A test's output can show hidden tests, so at first a student sees only these lines.
    results = {
        "score": sum(it["score"] for it in tests),
        "output": "\n".join(lines),
        "tests": tests,
    }
    write_whole(root / "results" / "results.json", json.dumps(results, indent=1).encode())


def _entry(result: Examined, test: NotebookNode) -> dict[str, Any]:
    name, most = str(grade_id(test)), float(test.metadata.nbgrader.points)
    score = 0 if result.fault else determine_grade(test)[0]
    lines = [f"CHECK: {result.doubts[name]}"] if name in result.doubts else []
    lines += [it.get("text") or "\n".join(it.get("traceback", [])) for it in test.outputs]
    if score < most:
        lines += [result.fault, *result.remarks]
    return {
        "name": name,
        "score": score,
        "max_score": most,
        "output": "\n".join(line.rstrip() for line in lines if line),
        "visibility": "after_published",
    }


if __name__ == "__main__":
    run_autograder(Path(sys.argv[1]))
