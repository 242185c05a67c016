"""The lectures' plans, and what `make slides` does after an edit."""

import re
import shutil

import pytest
from bs4 import BeautifulSoup

from tests.book.books import shared_sample
from tools.book.pages import BookError
from tools.book.slides.build import build_slides
from tools.shared.checkout import ROOT

LECTURES = [f"lecture-{number}" for number in (1, 2, 3, 4)]
DECK = """# A talk

## A figure

:::{book-figure} fig-sample-total
:::

:::{notes} 2 min
Say $x^2$, and see {book}`fig-sample-total`.
:::

## A question

:::{question}
Which?

- [ ] This.

  Not so.
- [x] That.

  Just so.
:::

:::{notes} 3 min
Vote.
:::
"""
FAULTS = {
    ":::{book-figure} fig-lost\n:::": "The book has no label 'fig-lost'",
    "See {book}`thm-lost`.": "The book has no label 'thm-lost'",
    ":::{book-figure} step-sample-add\n:::": "is not the label of a figure",
    ":::{book-explorer} step-sample-add\n:::": "has no explorer after 'step-sample-add'",
    ":::{book-replay} fig-sample-total\n:show: scenery\n:::": "no part 'scenery'",
    ":::{notes} soon\n:::": "whole minutes",
    "See {book}`step-sample-add`.": "Give this link a text",
    r"Then $\nonsense$.": "Bad TeX",
}


@pytest.mark.parametrize("name", LECTURES)
def test_a_lecture_fits_ninety_minutes_and_has_its_questions_and_notes(name):
    text = (ROOT / "slides" / f"{name}.md").read_text("utf-8")
    slides = text.split("\n## ")
    minutes = [re.findall(r"^:::\{notes\} (\d+) min$", slide, re.M) for slide in slides]
    assert all(len(found) == 1 for found in minutes)
    assert 75 <= sum(int(found[0]) for found in minutes) <= 90
    assert 3 <= text.count(":::{question}") <= 4
    assert "short of time" in slides[0]
    assert text.count("**Misunderstanding:**") >= 4
    assert re.search(r"\{book-(replay|playground)\}", text)
    assert "![" not in text  # Figures come by label.


def test_the_site_has_the_decks_that_the_teaching_page_links(site):
    page = (site / "book" / "teaching.html").read_text("utf-8")
    assert sorted(set(re.findall(r'href="\.\./slides/(.*?)\.html"', page))) == LECTURES
    assert all((site / "slides" / f"{name}.html").exists() for name in LECTURES)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The built sample book, and then a deck for it."""
    root = tmp_path_factory.mktemp("slides") / "a book"
    shutil.copytree(shared_sample(tmp_path_factory), root, ignore=shutil.ignore_patterns("_static"))
    site = root / "_build" / "html"
    assert not (site / "slides").exists()
    (root / "slides").mkdir()
    (root / "slides" / "talk.md").write_text(DECK)
    (deck,) = build_slides(root, site)
    return root, site, deck


def test_a_deck_shows_the_books_own_file_and_keeps_the_notes_off_the_slide(book):
    _, site, deck = book
    _, figure, question = BeautifulSoup(deck.read_text("utf-8"), "html.parser").select(
        "section section"
    )
    picture = (deck.parent / figure.img["src"]).resolve()
    assert picture.parent == (site / "_images").resolve()
    assert picture.name in (site / "book/chapters/01-sample.html").read_text("utf-8")
    assert figure.aside.math
    assert not figure.aside.select(".katex-html")
    assert figure.aside.a.text == "Fig. 1.1"
    assert question["data-timing"] == "180"
    notes = question.aside.extract().text
    assert "from minute 2 to 5" in notes
    assert "A is not right. Not so." in notes
    assert "Not so" not in question.text
    assert question.select_one(".fragment").text.strip() == "B is right. Just so."


def test_an_unchanged_deck_is_kept_and_a_faulty_edit_is_refused_line_by_line(book):
    root, site, deck = book
    written = deck.stat().st_mtime_ns
    build_slides(root, site)
    source = DECK + "".join(f"\n{fault}\n" for fault in FAULTS)
    (root / "slides" / "talk.md").write_text(source)
    with pytest.raises(BookError) as refusal:
        build_slides(root, site)
    for fault, message in FAULTS.items():
        line = source[: source.rindex(fault)].count("\n") + 1
        assert re.search(rf"talk\.md:{line}: .*{message}", str(refusal.value))
    assert deck.stat().st_mtime_ns == written
