"""The printed book: all of the sample, and the real book's first page."""

import re
import unicodedata

import pytest
from pypdf import PdfReader

from tests.book.books import copy_sample, run_tool
from tools.book.browser.pdf import write_pdf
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


def test_solutions_are_unfolded_and_plumbing_is_not(texts):
    assert sheet_of(texts, "Add five threes") <= sheet_of(texts, "When every delay is")
    assert not any("dl.check" in text or "Downloadnotebook" in text for text in texts)


def test_an_explorer_stays_on_one_sheet(pdf, texts):
    number = sheet_of(texts, "at most 10 outstanding")
    assert "solid<b>dashed</b>" in texts[number]
    assert pdf.pages[number].images


def test_the_real_books_moving_figures_print_as_stills(site, tmp_path):
    write_pdf(list_pages(ROOT)[:1], site, tmp_path / "first.pdf")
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
