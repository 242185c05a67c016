"""Every numbered thing in the book: the list of statements, and what the search page finds."""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path

from bs4 import BeautifulSoup, Tag

from tools.book.html.previews import quotation

_STATEMENT = "div.proof[id]"
_OTHERS = "div.exercise[id], figure[id], div.math[id], section[id]"
_OWN_NUMBER = (
    ":scope > :is(.admonition-title, figcaption) .caption-number, :scope > .eqno, "
    ":scope > :is(h1, h2, h3, h4) > .section-number"
)


@dataclass(frozen=True)
class Numbered:
    """Such as Theorem 7.1. `title` is HTML, and `words` is the same as text."""

    file: Path
    id: str
    kind: str
    number: str
    title: str
    words: str

    def link(self, folder: Path) -> str:
        """A link from a page in `folder`."""
        address = escape(f"{Path(os.path.relpath(self.file, folder)).as_posix()}#{self.id}")
        return f'<a class="reference internal" href="{address}">{self.kind} {self.number}</a>'


def list_statements(pages: dict[Path, BeautifulSoup]) -> None:
    """Fill each `.dl-statements` with the theorems, lemmas and so on, chapter by chapter."""
    for file, page in pages.items():
        for box in page.select(".dl-statements"):
            box.clear()
            for source, found in groupby(_find(pages, _STATEMENT), lambda it: it.file):
                items = "".join(f"<li>{it.link(file.parent)} {it.title}</li>" for it in found)
                markup = f"<h2>{escape(_page_title(pages[source]))}</h2><ul>{items}</ul>"
                box.append(BeautifulSoup(markup, "html.parser"))


def search_results(site: Path, pages: dict[Path, BeautifulSoup]) -> Iterator[str]:
    """One result for each statement, exercise, figure, equation and section, for search.js."""
    titles = {file: escape(_page_title(page)) for file, page in pages.items()}
    for it in _find(pages, f"{_STATEMENT}, {_OTHERS}"):
        keys = escape(json.dumps({"kind": it.kind, "number": it.number, "title": it.words}))
        yield (
            f'<li class="dl-definition" data-numbered="{keys}">{it.link(site)} {it.title}'
            f"<p>In {titles[it.file]}</p></li>"
        )


def _find(pages: dict[Path, BeautifulSoup], selector: str) -> Iterator[Numbered]:
    for file in sorted(pages, key=lambda file: _reading_order(pages[file])):
        article = pages[file].article
        for element in article.select(selector) if article else []:
            if found := _read(file, element):
                yield found


def _reading_order(page: BeautifulSoup) -> tuple[bool, int, str]:
    """Chapters, then appendices by their letter, and last the pages without a number."""
    number = page.select_one("article h1 .section-number")
    text = number.text.strip(". ") if number else ""
    return not text, int(text) if text.isdigit() else 1000, text


def _page_title(page: BeautifulSoup) -> str:
    heading = page.select_one("article h1")
    return heading.text.removesuffix("#") if heading else ""


def _read(file: Path, element: Tag) -> Numbered | None:
    mark = element.select_one(_OWN_NUMBER)
    if mark is None or mark.parent is None:
        return None
    label = mark.text.strip("#(). ")
    kind, _, number = label.rpartition(" ")
    if element.name == "section":
        kind = "Section" if "." in number else "Chapter" if number.isdigit() else "Appendix"
    title = words = ""
    if kind and element.name != "figure":
        heading = quotation(mark.parent).select(":scope > *")[0]
        heading.select(".caption-number, .section-number")[0].decompose()
        title = heading.decode_contents().strip()
        words = re.sub(r"^\((.*)\)$", r"\1", heading.text.strip())
    return Numbered(file, str(element["id"]), kind or "Equation", number, title, words)
