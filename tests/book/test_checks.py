"""The book's checks can fail, and all of them are the package's."""

import re

from tests.book.books import article
from tools.book.pages import code_cells, list_pages
from tools.shared.checkout import ROOT


def test_the_book_has_fifty_checks_and_half_as_many_refute_a_mistake(site):
    found = [c for page in list_pages(ROOT) for c in article(site, page.name).select(".dl-check")]
    assert len(found) >= 50
    assert sum(check.has_attr("data-refutes") for check in found) >= 25


def test_a_check_is_tight_or_refutes_a_mistake_and_its_code_is_folded(site, page_with_code):
    for check in article(site, page_with_code.name).select(".dl-check, .dl-identity"):
        if "dl-check" in check["class"] and not check.get("data-refutes"):
            assert float(check["data-ratio"]) >= 0.5, check.text
        assert check.find_parent(class_="cell").select(".dl-code:not([open]) pre"), check.text


def test_no_page_has_its_own_check_or_inner_product(page_with_code):
    code = "\n".join(cell.source for cell in code_cells(page_with_code.read()))
    assert re.findall(r"^\s*(?:def (?:check|inner)\(|(?:check|inner) = lambda)", code, re.M) == []


def test_a_chapter_shows_at_most_four_checks_and_names_their_sides(site, chapter):
    checks = article(site, chapter.name).select(".dl-check, .dl-identity")
    shown = [c.text for c in checks if not c.css.closest("details:not([open]), .solution")]
    assert len(shown) <= 4
    assert [text for text in shown if not re.search(r"\S \(\S+\) ≤ \S| equals ", text)] == []
