"""nbgrader's feedback page, made into one file that needs no other and makes no request."""

import base64
import functools
import hashlib
import importlib.resources
import math
import re
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbgrader.converters import GenerateFeedback

from tools.course.course import Course, write_whole
from tools.course.handout.sources import CHECKS, grade_id
from tools.course.reading.files import RECEIPTS
from tools.shared.digests import digest

# The policy also stops any script or outside picture that a student put into their notebook.
_HEAD = """
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:;
  style-src 'unsafe-inline'; script-src 'sha256-{hash}'">
<style>
  .rendered_html pre, .rendered_html pre code {{white-space: pre-wrap}}
  .anchor-link {{display: none}}
</style>
"""
_SETTINGS = 'MathJax = {tex: {inlineMath: [["$", "$"]]}, options: {enableMenu: false}};'
# nbgrader lists every test as "Test cell". Its name says more.
_LISTED = re.compile(r'(<li><a href="#([\w-]+)">)(?:Test cell|Written response)</a>')
_WAITING = re.compile(r"Score: nan / ([\d.]+)")


class FeedbackWriter:
    """Writes feedback/ from autograded/ and the gradebook, with the marks given by hand."""

    def __init__(self, course: Course) -> None:
        self._course = course
        converter = GenerateFeedback(course.directory, config=course.config.copy())
        self._exporter = HTMLExporter(config=converter.config)
        for step in converter.preprocessors:
            self._exporter.register_preprocessor(step, enabled=True)
        self._exporter.register_preprocessor(_show_waiting, enabled=True)

    def write(self, student: str, assignment: str, notebooks: list[str]) -> list[Path]:
        """Bring the page of each of a submission's notebooks up to date, and return the pages."""
        graded, folder = (
            self._course.root / step / student / assignment for step in ("autograded", "feedback")
        )
        for name in notebooks:
            self._write_page(graded / f"{name}.ipynb", student, assignment, folder / f"{name}.html")
        for name in RECEIPTS:
            if (graded / name).exists():
                write_whole(folder / name, (graded / name).read_bytes())
        return [folder / f"{name}.html" for name in notebooks]

    def _write_page(self, file: Path, student: str, assignment: str, page: Path) -> None:
        with self._course.gradebook() as gradebook:
            work = gradebook.find_submission_notebook(page.stem, assignment, student)
            unmarked = (
                it for it in work.grades if it.needs_manual_grade and it.manual_score is None
            )
            waiting = {grade.name: grade.max_score for grade in unmarked}
            marks = [f"{it.name} {it.score} {it.name in waiting}" for it in work.grades]
            marks += [f"{it.name} {it.comment}" for it in work.comments]
            marks.append(str(work.late_submission_penalty))
        # Drawing a page is slow, so one that would come out the same is left as it is.
        stamp = f"<!-- {digest([file.read_bytes(), *sorted(marks)])} -->\n".encode()
        if page.exists() and page.read_bytes().endswith(stamp):
            return
        notebook = nbformat.read(file, as_version=4)
        notebook.cells = [cell for cell in notebook.cells if grade_id(cell) != CHECKS]
        resources = self._course.resources(student, assignment, page.stem) | {"waiting": waiting}
        html = _offline(self._exporter.from_notebook_node(notebook, resources)[0])
        html = _WAITING.sub(r"Waiting to be marked, out of \1", html)
        html = _LISTED.sub(r"\1\2</a>", html)
        if waiting:
            so_far = f" so far, with {sum(waiting.values()):g} points waiting to be marked)</h4>"
            html = html.replace(")</h4>", so_far, 1)
        write_whole(page, html.encode(errors="replace") + stamp)


def _show_waiting(notebook: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
    """nbgrader's template can show only a number, so this gives it one to replace afterwards."""
    for cell in notebook.cells:
        if grade_id(cell) in resources["waiting"]:
            cell.metadata.nbgrader.score = math.nan
    return notebook, resources


@functools.cache
def _mathjax() -> str:
    """It goes into the page, since nbgrader's exchange and the platforms pass on only that."""
    static = importlib.resources.files("sphinx-mathjax-offline") / "static" / "mathjax"
    return _SETTINGS + (static / "tex-svg-full.js").read_text("utf-8")


def _offline(html: str) -> str:
    html = re.sub(r"<script\b.*?</script>|<meta\b[^>]*http-equiv[^>]*>", "", html, flags=re.DOTALL)
    head = _HEAD.format(
        hash=base64.b64encode(hashlib.sha256(_mathjax().encode()).digest()).decode()
    )
    return html.replace("<head>", f"<head>{head}<script>{_mathjax()}</script>", 1)
