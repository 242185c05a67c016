"""Put the glossary and the numbered items on the search page, where search.js shows them first."""

import json
import re
import unicodedata
from html import escape
from pathlib import Path

from bs4 import BeautifulSoup, Tag

from tools.book.html.previews import quotation
from tools.book.html.statements import search_results
from tools.book.html.typeset import typeset

_DECORATION = re.compile(r"\\(?:math[a-z]+|text|operatorname)|[\\{}\s]")
_LETTER = re.compile(r"<mi\b[^>]*>(\w+)</mi>")


def add_terms_to_search(site: Path, pages: dict[Path, BeautifulSoup]) -> None:
    """One result for each entry, in a template, with the names and symbols that find it."""
    text = " ".join(part.text for page in pages.values() for part in page.select("article")).lower()
    entries = [(file, dd) for file, page in pages.items() for dd in page.select(".glossary > dd")]
    # Of the entries that share a letter, the one that the book speaks of most comes first.
    entries.sort(key=lambda entry: -_mentions(entry[1], text))
    results = [_result(file.relative_to(site).as_posix(), dd) for file, dd in entries]
    results += search_results(site, pages)
    markup = (
        f'<template id="dl-terms">{"".join(results)}</template>'
        '<script defer src="_static/search.js"></script>'
    )
    pages[site / "search.html"].select("body")[0].append(BeautifulSoup(markup, "html.parser"))


def _term(definition: Tag) -> Tag:
    term = definition.find_previous_sibling("dt")
    assert isinstance(term, Tag)
    return term


def _mentions(definition: Tag, text: str) -> int:
    name = quotation(_term(definition)).select("dt")[0].text.strip().lower()
    return len(re.findall(rf"{re.escape(name)}s?\b", text))


def _result(address: str, definition: Tag) -> str:
    term = _term(definition)
    entry = quotation(term)
    names = [name.text.strip() for name in entry.select("dt")]
    symbols = _symbols(definition)
    keys = {
        "names": names,
        "symbols": [_DECORATION.sub("", tex) for tex in symbols],
        "letters": [spelling for tex in symbols for spelling in _spellings(tex)],
    }
    return (
        f'<li class="dl-definition" data-keys="{escape(json.dumps(keys))}">'
        f'<a href="{address}#{term["id"]}">{escape(", ".join(names))}</a>'
        f"{entry.select('dd')[0].decode_contents()}</li>"
    )


def _symbols(definition: Tag) -> list[str]:
    """The formulas with which a definition opens, up to its colon."""
    symbols = []
    for part in definition.select("p")[0].children:
        if isinstance(part, Tag) and (formula := part.find("dl-inline")):
            symbols.append(formula.text)
            if part.text.endswith(":"):
                return symbols
        elif part.text.strip():
            break
    return []


def _spellings(tex: str) -> list[str]:
    """The symbol's main letter, and that letter's name if it is Greek."""
    if not (found := _LETTER.search(typeset(tex, display=False))):
        return []
    letter, name = found[1], unicodedata.name(found[1][0])
    if not name.startswith("GREEK"):
        return [letter]
    word = name.removesuffix(" SYMBOL").split()[-1]
    return [letter, word.title() if "CAPITAL" in name else word.lower()]
