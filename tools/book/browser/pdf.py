"""Bind the printed pages into one book, with contents, bookmarks and links."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from pypdf import PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import Destination, Fit, NameObject

from tools.book.browser.contents import front_matter
from tools.book.browser.printing import SCHEME, Printed, print_page, print_tab
from tools.book.browser.visit import chromium
from tools.book.html.pdf_link import PDF, note_printed
from tools.book.pages import Page, read_settings


def write_pdf(pages: Sequence[Page], site: Path, file: Path) -> None:
    """Print these pages of the built `site` into `file`. The site links its own PDF."""
    settings = read_settings(pages[0].root)
    book: list[Printed] = []
    with chromium() as browser:
        for page in pages:
            book.append(print_page(browser, site, page, sum(len(p.pdf.pages) for p in book)))
            print(f"{page.name}: {len(book[-1].pdf.pages)} pages", flush=True)
        tab = browser.new_page()
        tab.set_content(front_matter(settings, book))
        front = print_tab(tab)

    writer, before = PdfWriter(), len(front.pages)
    for part in [front, *(printed.pdf for printed in book)]:
        for sheet in part.pages:
            writer.add_page(sheet)
    _link(writer, book, before)
    _bookmark(writer, book, before)
    writer.set_page_label(0, before - 1, PageLabelStyle.LOWERCASE_ROMAN)
    writer.set_page_label(before, len(writer.pages) - 1, PageLabelStyle.DECIMAL)
    writer.add_metadata({"/Title": settings["title"], "/Author": settings["author"]})
    writer.page_mode = "/UseOutlines"
    writer.write(file)
    if file == site.parent / PDF:
        note_printed(site)


def _place(printed: Printed, name: str) -> tuple[int, Fit]:
    """The sheet of an id, and the view of it. With no id, the page's start."""
    if name not in printed.places:
        return printed.start, Fit.fit_horizontally()
    sheet, top = printed.places[name]
    return sheet, Fit.xyz(top=top)


def _link(writer: PdfWriter, book: Sequence[Printed], before: int) -> None:
    by_name = {printed.page.name: printed for printed in book}
    for sheet in writer.pages:
        for reference in sheet.annotations or []:
            link: Any = reference.get_object()
            address = urlsplit(link["/A"].get("/URI", "") if "/A" in link else "")
            if address.scheme != SCHEME:
                continue
            del link["/A"]
            if printed := by_name.get(unquote(address.path)):
                number, view = _place(printed, unquote(address.fragment))
                target: Any = writer.pages[before + number].indirect_reference
                link[NameObject("/Dest")] = Destination("", target, view).dest_array


def _bookmark(writer: PdfWriter, book: Sequence[Printed], before: int) -> None:
    writer.add_outline_item(title="Contents", page_number=1)
    for printed in book:
        parent = None
        for heading in printed.headings:
            number, view = _place(printed, heading.id)
            item = writer.add_outline_item(
                title=heading.title,
                page_number=before + number,
                parent=parent,
                fit=view,
                is_open=False,
            )
            parent = parent or item
