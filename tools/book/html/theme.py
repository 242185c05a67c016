"""Mend what the theme writes: needless scripts, a lossy redirect, and faults for screen readers."""

import json
from pathlib import Path

from bs4 import BeautifulSoup

_FOR_SEARCH = ("searchindex.js", "searchtools.js", "language_data.js")


def load_less(page: BeautifulSoup) -> None:
    """Leave out the scripts that this page does not use."""
    # The theme's style sheet draws the same icons as the 1.5 MB of fontawesome.js.
    unused = ["fontawesome.js", *(() if page.find(id="search-results") else _FOR_SEARCH)]
    for script in page.select("script[src]"):
        if Path(str(script["src"]).partition("?")[0]).name in unused:
            script.decompose()


def keep_address_in_redirect(page: BeautifulSoup) -> None:
    """The site's root leads to the first page, and must pass on a playground's settings."""
    for redirect in page.select("meta[http-equiv=refresh i]"):
        target = json.dumps(str(redirect["content"]).partition("url=")[2])
        script = page.new_tag("script")
        script.string = f"location.replace({target} + location.search + location.hash)"
        redirect.wrap(page.new_tag("noscript")).insert_before(script)


def mend_for_screen_readers(page: BeautifulSoup) -> None:
    """Name each control by its visible text, put everything in a landmark, and correct roles."""
    for button in page.select(".search-button-field"):
        del button["aria-label"]
    if page.main and (to_top := page.find(id="pst-back-to-top")):
        page.main.append(to_top.extract())
    for link in page.select("#pst-skip-link"):
        link.name, link["aria-label"] = "nav", "Skip"
    for sidebar in page.select(".sidebar-primary-items__start"):
        sidebar.name, sidebar["aria-label"] = "nav", "Book"
    for number, explorer in enumerate(page.select("form.dl-explorer"), start=1):
        explorer["aria-label"] = f"Explorer {number}"
    for corner in page.select("th"):
        if not corner.get_text(strip=True):
            corner.name = "td"
    for entry in page.select("[role=doc-biblioentry]"):  # A deprecated role.
        entry["role"] = "listitem"
