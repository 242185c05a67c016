"""Print one page of the site with Chromium."""

import io
import json
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser
from playwright.sync_api import Page as Tab
from pypdf import PdfReader

from tools.book.browser.visit import unfold, visit
from tools.book.pages import BookError, Page

#: A link to `page:NAME#ID` stands for a place in the book, until the parts are bound.
SCHEME = "page"
_SCALE = 0.8
_TEXT_PIXELS = int(170 / 25.4 * 96 / _SCALE)  # A4, less its margins.
_TOP_MARGIN_MM = 22
_PAPER = f"@page {{ size: A4; margin: {_TOP_MARGIN_MM}mm 20mm }}"
_HEADROOM = 6  # In points, above a link's target.
_MARGINS = """
@page { @top-left { content: %s; %s } @top-right { content: counter(page); %s } }
@page :first { counter-set: page %d; @top-left { content: none } }
"""
_MARGIN_FONT = "font: 13px sans-serif; color: #555"
_UNDRAWN = ":is(.dl-watch, .dl-playground):not([data-ready])"


@dataclass(frozen=True)
class Heading:
    """The title of a page or of a section, and the section's id."""

    id: str
    title: str


@dataclass(frozen=True)
class Printed:
    """A page on paper. `start` sheets come before it, and its first heading is its title."""

    page: Page
    pdf: PdfReader
    start: int
    headings: list[Heading]
    places: dict[str, tuple[int, float]]  # By id: the sheet, and the height on it in points.


def print_tab(tab: Tab) -> PdfReader:
    """What the tab shows, on the book's paper."""
    tab.add_style_tag(content=_PAPER)
    pdf = tab.pdf(prefer_css_page_size=True, print_background=True, scale=_SCALE)
    return PdfReader(io.BytesIO(pdf))


def print_page(browser: Browser, site: Path, page: Page, start: int) -> Printed:
    """Print `page` with its solutions unfolded, and its moving figures as they first stand."""
    with visit(browser, (site / f"{page.name}.html").as_uri()) as opened:
        tab = opened.page
        tab.set_viewport_size({"width": _TEXT_PIXELS, "height": 1200})
        unfold(tab)
        for figure in tab.locator(".dl-watch, .dl-playground").all():
            figure.scroll_into_view_if_needed()
            figure.and_(tab.locator(_UNDRAWN)).wait_for(state="detached")
        tab.emulate_media(media="print")
        tab.add_script_tag(path=Path(__file__).with_suffix(".js"))
        book = {"site": site.as_uri(), "scheme": SCHEME}
        headings = [Heading(**h) for h in tab.evaluate("book => prepareToPrint(book)", book)]
        title = json.dumps(headings[0].title, ensure_ascii=False)
        tab.add_style_tag(content=_MARGINS % (title, _MARGIN_FONT, _MARGIN_FONT, start + 1))
        pdf = print_tab(tab)
        if opened.problems:
            raise BookError(f"{page.name} cannot be printed: {'; '.join(opened.problems)}")
    places = {
        str(name).lstrip("/"): (
            start + (pdf.get_destination_page_number(to) or 0),
            _height_on_paper(to.top or 0.0, pdf.pages[0].mediabox.height),
        )
        for name, to in pdf.named_destinations.items()
    }
    return Printed(page, pdf, start, headings, places)


def _height_on_paper(recorded: float, paper: float) -> float:
    """Chromium records a place as if the sheet had no margin and the text were not scaled."""
    return paper - _TOP_MARGIN_MM / 25.4 * 72 - _SCALE * (paper - recorded) + _HEADROOM
