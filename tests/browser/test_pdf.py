"""The printed book: all of the sample, and the real book's first page."""

import re
import shutil
import unicodedata

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from tests.book.books import copy_sample, in_a_new_process, run_tool
from tools.book.browser.pdf import write_pdf
from tools.book.browser.visit import visit
from tools.book.html.pdf_link import keep_place_for_pdf, link_pdf, note_printed
from tools.book.pages import list_pages
from tools.shared.checkout import ROOT


@pytest.fixture(scope="module")
def pdf(sample_site):
    result = run_tool(sample_site.parents[1], "pdf")
    assert result.returncode == 0, result.stderr
    return PdfReader(sample_site.parent / "delaylearn.pdf")


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


@pytest.fixture(scope="module")
def texts(pdf):
    return [squeezed(sheet.extract_text()) for sheet in pdf.pages]


def sheet_of(texts, words):
    [number] = [number for number, text in enumerate(texts) if squeezed(words) in text]
    return number


def test_it_opens_with_the_title_and_with_contents_that_give_the_printed_numbers(pdf, texts):
    assert texts[0].startswith(squeezed("Learning with Delayed Feedback"))
    number = pdf.page_labels[sheet_of(texts, "For every real")]
    assert re.search(rf"A\.Facts{number}\D", texts[1])
    assert texts[sheet_of(texts, "For every real")].startswith(number)


def test_bookmarks_lead_to_chapters_and_sections(pdf, texts):
    flat = [item for entry in pdf.outline for item in (entry if type(entry) is list else [entry])]
    sheets = {item.title: pdf.get_destination_page_number(item) for item in flat}
    assert sheets["1. A sample chapter"] == sheet_of(texts, "How much feedback")
    assert "1.4.Exercises" in texts[sheets["1.4. Exercises"]]
    assert sheets["1.4. Exercises"] > sheets["1. A sample chapter"]
    assert sheets["A. Facts"] == sheet_of(texts, "For every real")


def links(pdf, number):
    return [link.get_object() for link in pdf.pages[number].annotations or []]


def test_links_lead_across_chapters_and_never_to_this_machine(pdf, texts):
    start = sheet_of(texts, "Neither Lemma A.1")
    targets = {pdf.get_page_number(link["/Dest"][0].get_object()) for link in links(pdf, start)}
    assert {sheet_of(texts, words) for words in ("For every real", "Twice")} <= targets
    every = [link for number in range(len(texts)) for link in links(pdf, number)]
    assert all("/Dest" in link or link["/A"]["/URI"].startswith("http") for link in every)


def text_below(sheet, top):
    """The first two lines of text under this height."""
    parts = []

    def note(text, matrix, text_matrix, *_):
        height = text_matrix[4] * matrix[1] + text_matrix[5] * matrix[3] + matrix[5]
        if top - 45 < height < top:
            parts.append(text)

    sheet.extract_text(visitor_text=note)
    return squeezed("".join(parts))


def test_bookmarks_and_links_land_just_above_their_targets(pdf, texts):
    flat = [item for entry in pdf.outline for item in (entry if type(entry) is list else [entry])]
    sections = [item for item in flat if re.match(r"\w\.\d", item.title)]
    assert len(sections) >= 6
    for item in sections:
        sheet = pdf.pages[pdf.get_destination_page_number(item)]
        assert text_below(sheet, item.top).startswith(squeezed(item.title))
    places = [link["/Dest"] for link in links(pdf, sheet_of(texts, "Neither Lemma A.1"))]
    seen = [
        text_below(pdf.pages[pdf.get_page_number(place[0].get_object())], place[3])
        for place in places
        if place[1] == "/XYZ"
    ]
    for title in ("LemmaA.1", "Theorem2.1", "Exercise1.1"):
        assert any(title in text[:15] for text in seen), seen


def test_every_solution_has_all_its_code_and_no_toggle_is_printed(texts):
    whole = "".join(texts)
    for code in ("episodes_of_the_solution = 5", "print(3 * episodes_of_the_solution) 15"):
        assert squeezed(code) in whole
    assert not re.search("(Hide|Show)the(source|code)", whole)
    assert squeezed("We double three delays") not in whole


def test_no_unfolded_code_is_printed_while_it_fades_in(browser, sample_site):
    with visit(browser, (sample_site / "book/chapters/01-sample.html").as_uri()) as opened:
        opened.page.emulate_media(media="print")
        fading = opened.page.locator("details.hide").evaluate_all(
            """folds => folds.map(fold => {
                fold.open = true;
                return fold.getAnimations({subtree: true}).filter(it => it.animationName).length;
            })"""
        )
    assert fading == [0]


def test_an_exercise_prints_its_stub_and_hint_and_a_question_its_reasons(texts):
    for words in ("raise NotImplementedError", "is a sum.", "to one delay."):
        assert squeezed(words) in "".join(texts)


def test_the_site_links_the_pdf_once_it_is_built(pdf, browser, sample_site):
    with visit(browser, (sample_site / "book/chapters/01-sample.html").as_uri()) as opened:
        address = opened.page.get_by_role("link", name="PDF").evaluate("link => link.href")
    assert address == (sample_site / "delaylearn.pdf").as_uri()
    assert len(PdfReader(sample_site / "delaylearn.pdf").pages) == len(pdf.pages)


def test_a_rebuilt_site_links_the_pdf_only_while_the_text_is_the_same(tmp_path):
    def is_linked_after_building(text):
        shutil.rmtree(site, ignore_errors=True)
        site.mkdir()
        page = BeautifulSoup(f'<nav class="bd-docs-nav"></nav><article>{text}', "html.parser")
        keep_place_for_pdf(site, [page])
        (site / "index.html").write_text(str(page))
        link_pdf(site)
        return "delaylearn.pdf" in (site / "index.html").read_text()

    site = tmp_path / "html"
    assert not is_linked_after_building("One")
    (tmp_path / "delaylearn.pdf").touch()
    note_printed(site)
    assert is_linked_after_building("One")
    assert not is_linked_after_building("Two")


def test_solutions_are_unfolded_and_plumbing_is_not(texts):
    assert sheet_of(texts, "Add five threes") <= sheet_of(texts, "When every delay is")
    assert not any("dl.check" in text or "Downloadnotebook" in text for text in texts)


def test_an_explorer_stays_on_one_sheet(pdf, texts):
    number = sheet_of(texts, "at most 10 outstanding")
    assert "solid<b>dashed</b>" in texts[number]
    assert pdf.pages[number].images


def test_the_real_books_moving_figures_print_as_stills(site, tmp_path):
    # A process can run only one Playwright, and this module's `browser` may be open.
    in_a_new_process(write_pdf, list_pages(ROOT)[:1], site, tmp_path / "first.pdf")
    sheets = PdfReader(tmp_path / "first.pdf").pages
    text = squeezed("".join(sheet.extract_text() for sheet in sheets))
    # Only the figures' scripts write these, once they have drawn.
    assert re.search(r"\d+reportsinflight", text)
    assert re.search(r"\d+±\d", text)


def test_without_chromium_the_error_says_how_to_get_it(tmp_path):
    result = run_tool(copy_sample(tmp_path), "pdf", PATH="")
    assert result.returncode == 1
    assert "apt-get install chromium" in result.stderr
    assert not (tmp_path / "_build").exists()
