"""Link the PDF from every page, once it has been printed from the text that the site now has."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from bs4 import BeautifulSoup, Comment

from tools.shared.digests import digest

PDF = "delaylearn.pdf"
_SITE_TEXT, _PRINTED_TEXT = "site-text", "printed-text"  # Digests, in files beside the site.
_PLACE = "the link to the PDF"


def keep_place_for_pdf(site: Path, pages: Iterable[BeautifulSoup]) -> None:
    """Mark the place of the link in each page's sidebar, and note what the pages say."""
    texts = []
    for page in pages:
        texts.append(page.article.text if page.article else "")
        for contents in page.select(".bd-docs-nav"):
            contents.append(Comment(_PLACE))
    (site.parent / _SITE_TEXT).write_text(digest(texts))


def note_printed(site: Path) -> None:
    """The PDF beside `site` has just been printed from it."""
    shutil.copy(site.parent / _SITE_TEXT, site.parent / _PRINTED_TEXT)
    link_pdf(site)


def link_pdf(site: Path) -> None:
    """Copy the PDF into the site and link it, unless it is missing or out of date."""
    pdf, printed, current = (site.parent / name for name in (PDF, _PRINTED_TEXT, _SITE_TEXT))
    if not (pdf.exists() and printed.exists() and printed.read_text() == current.read_text()):
        return
    shutil.copy(pdf, site)
    for file in site.rglob("*.html"):
        before, place, after = file.read_text("utf-8").partition(f"<!--{_PLACE}-->")
        if place:
            address = Path(os.path.relpath(site / PDF, file.parent)).as_posix()
            link = f'<p class="dl-pdf"><a href="{address}">The whole book as a PDF</a></p>'
            # The site may be being served, so no page is ever half written.
            file.with_suffix(".new").write_text(before + link + after, "utf-8")
            file.with_suffix(".new").replace(file)
