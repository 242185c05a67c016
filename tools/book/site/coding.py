"""A Sphinx extension for coding exercises and the workbench, and for the Python that runs them."""

import json
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from tools.book.live.files import FOLDER, needs_python, write_live_files
from tools.book.pages import BookError, list_pages
from tools.book.repository import NOTEBOOKS
from tools.book.site.directives import BookDirective, raw
from tools.book.sources.blocks import parse
from tools.book.sources.exercises import coding_exercises
from tools.book.sources.labels import parse_page

_BUILT_WITHOUT = "This copy of the book was built without Python for the page."


class _Editable(BookDirective):
    """The page holds the code as a listing. The script, if it is there, adds the editor."""

    @property
    def is_live(self) -> bool:
        return bool(self.config.delaylearn_live_version)

    @property
    def notebook(self) -> str:
        stem = self.env.docname.rpartition("/")[2]
        return relative_uri(self.env.docname, f"{NOTEBOOKS}/{stem}.ipynb")

    def opening(self, kind: str, data: dict[str, Any]) -> nodes.Node:
        data |= {"notebook": self.notebook}
        return raw(f'<div class="{kind}" data-state="idle" data-code="{escape(json.dumps(data))}">')

    def pointer(self, reason: str) -> nodes.Node:
        link = f'<a href="{self.notebook}" download>this page&rsquo;s notebook</a>'
        return raw(f'<p class="dl-pointer">{escape(reason)} Run the code in {link}.</p>')


def _listing(code: str) -> nodes.Node:
    return nodes.literal_block(code, code, language="python", classes=["dl-listing"])


class YourCode(_Editable):
    """`{your-code} LABEL` holds the stub, the hint and the check of that exercise."""

    required_arguments = 1
    option_spec: ClassVar = {"needs": directives.unchanged_required}

    def build(self) -> list[nodes.Node]:
        """The stub, and the hint in a fold."""
        page = next(p for p in list_pages(Path(self.env.srcdir)) if p.name == self.env.docname)
        exercise = coding_exercises(parse_page(page))[self.arguments[0]]
        hint = [
            raw('<details class="dl-hint"><summary>Hint</summary>'),
            *self.markdown(exercise.hint.text),
            raw("</details></div>"),
        ]
        if self.is_live and not exercise.needs:
            data = {name: getattr(exercise, name) for name in ("label", "stub", "check", "answer")}
            return [self.opening("dl-exercise", data), _listing(exercise.stub), *hint]
        lacking = f"This exercise needs {exercise.needs}, which Python in the page does not have."
        pointer = self.pointer(lacking if exercise.needs else _BUILT_WITHOUT)
        return [raw('<div class="dl-for-notebook">'), pointer, _listing(exercise.stub), *hint]


class Workbench(_Editable):
    """`{workbench}` holds blocks `{example} TITLE`. It opens on the first."""

    def build(self) -> list[nodes.Node]:
        """Every example under its title."""
        blocks = [block for block in parse(self.text) if block.text.strip()]
        if {block.kind for block in blocks} != {"example"}:
            raise BookError("A workbench holds one or more {example} blocks, and nothing else.")
        listings = []
        for block in blocks:
            title = raw(f'<p class="dl-listing"><b>{escape(block.argument)}</b></p>')
            listings += [title, _listing(block.text)]
        if not self.is_live:
            return [self.pointer(_BUILT_WITHOUT), *listings]
        data = {"examples": {block.argument: block.text for block in blocks}}
        return [self.opening("dl-workbench", data), *listings, raw("</div>")]


def _write_python(app: Sphinx) -> None:
    if needs_python(Path(app.srcdir)):
        app.config.delaylearn_live_version = write_live_files(Path(app.outdir))


def _add_script(app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    body = context.get("body", "")
    if 'class="dl-exercise"' in body or 'class="dl-workbench"' in body:
        script = context["pathto"](f"{FOLDER}/page.js", resource=True)
        version = app.config.delaylearn_live_version
        context["body"] += f'<script defer src="{script}?v={version}"></script>'


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the directives and the hooks."""
    app.add_config_value("delaylearn_live_version", "", "")
    app.add_directive("your-code", YourCode)
    app.add_directive("workbench", Workbench)
    app.add_css_file("coding.css")
    app.connect("builder-inited", _write_python)
    app.connect("html-page-context", _add_script)
    return {"parallel_read_safe": True}
