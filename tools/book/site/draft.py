"""Build a few pages alone, whatever state the other pages are in."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from tools.book.pages import BookError, Page, list_pages
from tools.book.site.build import run_sphinx

_UNRESOLVED = re.compile(
    r"undefined label|label '.*' not found|equation not found|reference target not found"
    r"|could not find bibtex key|local id not found|term not in glossary"
)
_SOURCE = "draft-source"
_BIBLIOGRAPHY = "\n```{bibliography}\n```\n"


def build_draft(pages: Sequence[Page], output: Path) -> list[str]:
    """Build `pages` into `output`/html, and return the references that stayed unresolved.

    The other pages are stand-ins with a title alone, so chapters keep their numbers.
    """
    root, copy = pages[0].root, output / _SOURCE
    if not copy.exists() and any((output / name).exists() for name in ("html", "outputs")):
        raise BookError(f"{output} holds files that a draft would replace. Give a new folder.")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(root / "book", copy / "book", ignore=shutil.ignore_patterns("*.md", ".*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(root / name, copy)
    (copy / "book" / "references.bib").touch()
    for page in list_pages(root):
        file = copy / page.path.relative_to(root)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(page.path.read_text("utf-8") if page in pages else _stand_in(page), "utf-8")
    warnings = run_sphinx(copy, output)
    if faults := [line for line in warnings if not _UNRESOLVED.search(line)]:
        raise BookError("\n".join(faults))
    return [line for line in warnings if ".rst: " not in line]  # sphinx-proof says it twice.


def drafted_pages(output: Path) -> list[Page]:
    """The pages that the draft in `output` holds in full."""
    pages = list_pages(output / _SOURCE)
    return [page for page in pages if page.path.read_text("utf-8") != _stand_in(page)]


def _stand_in(page: Page) -> str:
    return f"# {page.stem}\n" + (_BIBLIOGRAPHY if page.stem == "bibliography" else "")
