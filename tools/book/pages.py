"""The book's pages, as `_toc.yml` lists them."""

import itertools
import string
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import yaml
from nbformat import NotebookNode

from tools.shared.myst import read_notebook


class BookError(Exception):
    """A fault in the book. Its message is all that an author needs, without a traceback."""


@dataclass(frozen=True)
class Page:
    """One page. `name` is its path from `root` without the suffix, as in `_toc.yml`."""

    root: Path
    name: str
    chapter: int | None
    letter: str = ""
    part: str = ""

    @property
    def number(self) -> str:
        """What its title and its theorems' numbers start with: "7", "B" or nothing."""
        return str(self.chapter or self.letter)

    @property
    def path(self) -> Path:
        """The source file."""
        return self.root / f"{self.name}.md"

    @property
    def stem(self) -> str:
        """The last part of the name."""
        return PurePosixPath(self.name).name

    def read(self) -> NotebookNode:
        """The page as a notebook without outputs."""
        return read_notebook(self.path.read_text("utf-8"))


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells that run."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def read_settings(root: Path) -> dict[str, Any]:
    """The book's `_config.yml`."""
    return dict(yaml.safe_load((root / "_config.yml").read_text("utf-8")))


def list_pages(root: Path) -> list[Page]:
    """Every page in reading order. Chapters are numbered across parts, and appendices lettered."""
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    numbers, letters = itertools.count(1), iter(string.ascii_uppercase)
    pages = [Page(root, toc["root"], None)]
    for part in toc["parts"]:
        caption = part.get("caption", "")
        for name in (entry["file"] for entry in part["chapters"]):
            chapter = next(numbers) if part.get("numbered") else None
            lettered = caption == "Appendices" and not name.endswith("/bibliography")
            pages.append(Page(root, name, chapter, next(letters) if lettered else "", caption))
    return pages


def find_page(root: Path, given: str) -> Page:
    """The page with this path, or whose file name starts like this."""
    pages = list_pages(root)
    found = [page for page in pages if page.stem == Path(given).stem] or [
        page for page in pages if page.stem.startswith(given)
    ]
    if len(found) != 1:
        choices = ", ".join(page.stem for page in found or pages)
        raise BookError(f"{given!r} does not name one page of _toc.yml. Choose from {choices}.")
    if not found[0].path.exists():
        raise BookError(f"{found[0].name}.md does not exist. Write it first.")
    return found[0]
