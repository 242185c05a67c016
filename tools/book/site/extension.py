"""The Sphinx extension: run the cells, show the package's source, and finish each page."""

from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from tools.book.cells.execute import add_outputs, execute_pages
from tools.book.html.finish import finish_pages
from tools.book.html.launch import add_launch_links
from tools.book.html.pictures import move_frames_to_files, reserve_room
from tools.book.notebooks.archive import write_archive
from tools.book.notebooks.export import export_notebooks
from tools.book.pages import BookError, list_pages
from tools.book.repository import NOTEBOOKS, read_repository
from tools.book.sources.labels import parse_page
from tools.book.sources.listings import package_source
from tools.shared.myst import read_notebook

_FRAMES = "_frames"
_logger = logging.getLogger(__name__)


class PackageSource(SphinxDirective):
    """`{package-source} delaylearn.play` shows that object's source, as it is now."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        """A code block under the name of its file."""
        try:
            code, file = package_source(self.arguments[0])
        except BookError as error:
            raise self.error(str(error)) from error
        heading = nodes.paragraph("", file, classes=["package-source-file"])
        block = nodes.literal_block(code, code, language="python")
        return [nodes.container("", heading, block, classes=["package-source"])]


def cache_folder(site: Path) -> Path:
    """The folder of kept outputs, beside the site."""
    return site.parent / "outputs"


def read_with_outputs(text: str, cache: str) -> NotebookNode:
    """MyST-NB's reader for our pages: today's text, with the outputs kept for its code."""
    notebook = read_notebook(text)
    add_outputs(notebook, Path(cache))
    return notebook


def _use_reader(app: Sphinx, config: Config) -> None:
    reader = f"{__name__}.{read_with_outputs.__name__}"
    config.nb_custom_formats = {".md": [reader, {"cache": str(cache_folder(Path(app.outdir)))}]}


def _report(line: str) -> None:
    # In one write, or the lines of two pages that end together can run into each other.
    print(f"{line}\n", end="", flush=True)


def _execute(app: Sphinx, env: Any, to_read: list[str]) -> None:
    # Sphinx cannot see that a page depends on the package, so every page is read again.
    to_read[:] = sorted(env.found_docs)
    pages = [page for page in list_pages(Path(app.srcdir)) if page.name in env.found_docs]
    execute_pages(pages, cache_folder(Path(app.outdir)), _report)


def _require_alt_text(app: Sphinx, doctree: nodes.document) -> None:
    for image in doctree.findall(nodes.image):
        if not image.get("alt"):
            _logger.warning(
                "A figure has no alt text: set mystnb.image.alt.", location=image.parent
            )
        image["loading"] = "lazy"
        image["classes"].append("no-scaled-link")


def _finish_page(app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    root = Path(app.srcdir)
    page = next((page for page in list_pages(root) if page.name == name), None)
    if page is None:
        return
    frames, notebooks = (context["pathto"](to, resource=True) for to in (_FRAMES, NOTEBOOKS))
    body = reserve_room(move_frames_to_files(context["body"], Path(app.outdir, _FRAMES), frames))
    if parse_page(page).has_code:
        body = add_launch_links(body, page, notebooks, read_repository(root))
    context["body"] = body


def _finish_site(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    site = Path(app.outdir)
    (site / NOTEBOOKS).mkdir(exist_ok=True)
    for name, notebook in export_notebooks(Path(app.srcdir), lab=False).items():
        nbformat.write(notebook, site / NOTEBOOKS / name)
    write_archive(site / NOTEBOOKS)
    finish_pages(site)
    (site / ".nojekyll").touch()  # Or GitHub Pages hides the folders that start with "_".


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the directives and the hooks."""
    app.add_directive("package-source", PackageSource)
    app.connect("config-inited", _use_reader, priority=100)
    app.connect("env-before-read-docs", _execute)
    app.connect("doctree-read", _require_alt_text)
    app.connect("html-page-context", _finish_page)
    app.connect("build-finished", _finish_site)
    return {"parallel_read_safe": True}
