"""Write the statement behind each reference as a small script, which previews.js loads on demand.

A script, unlike a fetched file, also loads when the site is opened from a folder.
"""

import copy
import json
import os
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from tools.book.html.documents import final_html
from tools.shared.digests import digest

_FOLDER = "_previews"
_STATEMENTS = "div.proof, div.exercise, div.math, figure, div.citation, .glossary > dt"
_REFERENCES = "article a[href*='#']:not(.headerlink, .admonition-title > a)"


def add_previews(site: Path, pages: dict[Path, BeautifulSoup]) -> None:
    """Give every link to a statement a `data-preview` that names its script."""
    statements = {
        (file, str(statement["id"])): statement
        for file, page in pages.items()
        for statement in page.select(_STATEMENTS)
        if statement.get("id")
    }
    scripts: dict[tuple[Path, str], str] = {}
    (site / _FOLDER).mkdir(exist_ok=True)
    for file, page in pages.items():
        for link in page.select(_REFERENCES):
            address = urlsplit(str(link["href"]))
            target = (_follow(file, address.path), unquote(address.fragment))
            if address.scheme or target not in statements:
                continue
            if target not in scripts:
                scripts[target] = _write(site, target[0], statements[target])
            link["data-preview"] = scripts[target]
            del link["title"]  # The browser would show it on top of the preview.


def quotation(statement: Tag) -> Tag:
    """A copy that can stand on any page: it has no ids, links or scripts."""
    copied = Tag(name="div")
    if statement.name == "dt":  # With its other names, and the definition that they share.
        copied.name = "dl"
        copied.extend([copy.copy(part) for part in _entry(statement)])
    else:
        copied.append(copy.copy(statement))
    for extra in copied.select(".headerlink, script"):
        extra.decompose()
    for link in copied.select("a"):
        link.unwrap()
    for element in copied.select("[id]"):
        del element["id"]
    return copied


def _entry(term: Tag) -> list[Tag]:
    definition = term.find_next_sibling("dd")
    assert isinstance(definition, Tag)
    entry = [definition]
    while isinstance(name := entry[0].find_previous_sibling(), Tag) and name.name == "dt":
        entry.insert(0, name)
    return entry


def _follow(file: Path, relative: str) -> Path:
    return Path(os.path.normpath(file.parent / unquote(relative))) if relative else file


def _write(site: Path, file: Path, statement: Tag) -> str:
    copied = quotation(statement)
    for image in copied.select("img"):
        image["data-src"] = _follow(file, str(image["src"])).relative_to(site).as_posix()
        del image["src"], image["loading"]
    text = json.dumps(final_html(copied), ensure_ascii=False)
    name = f"{_FOLDER}/{digest([text])}.js"
    (site / name).write_text(f"document.currentScript.dataset.statement = {text};\n", "utf-8")
    return name
