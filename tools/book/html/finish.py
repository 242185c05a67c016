"""The last pass over the pages that Sphinx wrote."""

from pathlib import Path

from tools.book.html.documents import final_html, read_pages
from tools.book.html.folds import tuck_folded_code
from tools.book.html.pdf_link import keep_place_for_pdf, link_pdf
from tools.book.html.previews import add_previews
from tools.book.html.statements import list_statements
from tools.book.html.tables import let_names_wrap
from tools.book.html.terms import add_terms_to_search
from tools.book.html.theme import keep_address_in_redirect, load_less, mend_for_screen_readers


def finish_pages(site: Path) -> None:
    """Edit the built site in place."""
    pages = read_pages(site)
    list_statements(pages)
    keep_place_for_pdf(site, pages.values())
    add_previews(site, pages)
    add_terms_to_search(site, pages)
    for file, page in pages.items():
        tuck_folded_code(page)
        let_names_wrap(page)
        load_less(page)
        keep_address_in_redirect(page)
        mend_for_screen_readers(page)
        file.write_text(final_html(page), "utf-8")
    link_pdf(site)
