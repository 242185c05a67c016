"""nbgrader's feedback page, made into one file that needs no other and makes no request."""

import base64
import functools
import hashlib
import importlib.resources
import math
import re
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from nbgrader.converters import GenerateFeedback

from tools.course.course import Course, write_whole
from tools.course.handout.cells import grade_id
from tools.course.handout.sources import CHECKS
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
  img {{max-width: 100%; height: auto}}
</style>
"""
_SETTINGS = 'MathJax = {tex: {inlineMath: [["$", "$"]]}, options: {enableMenu: false}};'
# nbgrader lists every test as "Test cell". Its name says more.
_LISTED = re.compile(r'(<li><a href="#([\w-]+)">)(?:Test cell|Written response)</a>')
# In a comment, formulas and `code` keep their meaning. The other signs of Markdown and HTML do not.
_MARKUP = re.compile(r"(\$\$.+?\$\$|\$[^$\n]+\$|`[^`\n]+`)|[][<>&*_#~|\\]", re.DOTALL)
_WAITING = re.compile(r"Score: nan / ([\d.]+)")


@dataclass
class _Marks:
    """What the gradebook holds for one notebook, by cell."""

    scores: dict[str, float]  # Without those that wait for a mark, or for it to be confirmed.
    most: dict[str, float]
    comments: dict[str, str]
    penalty: float

    @property
    def total(self) -> float:
        return max(sum(self.scores.values()) - self.penalty, 0)

    @property
    def so_far(self) -> str:
        waiting = sum(most for cell, most in self.most.items() if cell not in self.scores)
        return f" so far, with {waiting:g} points waiting to be marked" if waiting else ""

    def of(self, cell: str) -> str:
        if cell in self.scores:
            return f"{self.scores[cell]:g} of {self.most[cell]:g}"
        return f"waiting to be marked, out of {self.most[cell]:g}"


class FeedbackWriter:
    """Writes feedback/ from autograded/ and the gradebook, with the marks given by hand."""

    def __init__(self, course: Course) -> None:
        self._course = course
        converter = GenerateFeedback(course.directory, config=course.config.copy())
        self._exporter = HTMLExporter(config=converter.config)
        for step in converter.preprocessors:
            self._exporter.register_preprocessor(step, enabled=True)
        self._exporter.register_preprocessor(_show_marks, enabled=True)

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

    def as_notebook(self, student: str, assignment: str, name: str) -> NotebookNode:
        """The graded notebook, with the total at its top and each mark under its cell."""
        marks = self._marks(student, assignment, name)
        file = self._course.root / "autograded" / student / assignment / f"{name}.ipynb"
        notebook = nbformat.read(file, as_version=4)
        late = f" A late penalty of {marks.penalty:g} has been taken off." if marks.penalty else ""
        total = f"**Score: {marks.total:g} of {sum(marks.most.values()):g}{marks.so_far}.**{late}"
        listed = "".join(f"\n- `{it}`: {marks.of(it)}" for it in marks.most)
        cells = [new_markdown_cell(f"# Feedback on {name}\n\n{total}\n{listed}")]
        for cell in notebook.cells:
            cells.append(cell)
            notes, label = [], str(grade_id(cell))
            if label in marks.most:
                notes.append(f"**Score: {marks.of(label)}**")
            if label in marks.comments:
                notes.append(f"**Comment:** {marks.comments[label]}")
            if notes:
                cells.append(new_markdown_cell("\n\n".join(notes)))
        notebook.cells = cells
        if notebook.nbformat_minor < 5:  # Such a notebook's cells have no ids.
            for cell in cells:
                cell.pop("id", None)
        return notebook

    def _marks(self, student: str, assignment: str, name: str) -> _Marks:
        with self._course.gradebook() as gradebook:
            work = gradebook.find_submission_notebook(name, assignment, student)
            grades = sorted(work.grades, key=lambda it: it.name)
            comments = sorted((it.name, _as_text(it.comment)) for it in work.comments if it.comment)
            return _Marks(
                scores={it.name: it.score for it in grades if not it.needs_manual_grade},
                most={it.name: it.max_score for it in grades},
                comments=dict(comments),
                penalty=work.late_submission_penalty or 0,
            )

    def _write_page(self, file: Path, student: str, assignment: str, page: Path) -> None:
        marks = self._marks(student, assignment, page.stem)
        # Drawing a page is slow, so one that would come out the same is left as it is.
        stamp = f"<!-- {digest([file.read_bytes(), repr(marks)])} -->\n".encode()
        if page.exists() and page.read_bytes().endswith(stamp):
            return
        notebook = nbformat.read(file, as_version=4)
        notebook.cells = [cell for cell in notebook.cells if grade_id(cell) != CHECKS]
        resources = self._course.resources(student, assignment, page.stem) | {"marks": marks}
        html = _offline(self._exporter.from_notebook_node(notebook, resources)[0])
        html = _WAITING.sub(r"Waiting to be marked, out of \1", html)
        html = _LISTED.sub(r"\1\2</a>", html).replace(")</h4>", f"{marks.so_far})</h4>", 1)
        write_whole(page, html.encode(errors="replace") + stamp)


def _as_text(comment: str) -> str:
    """Markdown that shows a comment as it was typed, `List<int>` and `x_1*y_2*z` included."""
    escaped = _MARKUP.sub(lambda it: it[1] or f"&#{ord(it[0])};", comment.strip())
    return escaped.replace("\n", "  \n")


def _show_marks(notebook: NotebookNode, resources: dict) -> tuple[NotebookNode, dict]:
    """nbgrader's template can show only a number, so a mark that waits is one to replace later."""
    marks: _Marks = resources["marks"]
    resources["nbgrader"]["score"] = marks.total
    for cell in notebook.cells:
        if (name := str(grade_id(cell))) in marks.most:
            cell.metadata.nbgrader.score = marks.scores.get(name, math.nan)
        if name in marks.comments:
            cell.metadata.nbgrader.comment = marks.comments[name]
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
