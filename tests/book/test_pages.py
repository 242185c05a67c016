"""What the real book promises of each page and of its download."""

import os
import sys
import tempfile
from pathlib import Path

import nbformat

from tests.book import downloads
from tests.book.books import article
from tools.book.pages import code_cells
from tools.shared.checkout import ROOT


def test_a_chapter_has_five_figures_with_alt_text(site, chapter):
    figures = article(site, chapter.name).select(".cell_output figure img")
    assert len(figures) >= 5
    assert all(len(figure["alt"].split()) >= 5 for figure in figures)


def test_a_chapter_has_a_playground_or_an_explorer_that_describes_its_picture(site, chapter):
    body = article(site, chapter.name)
    pictures = body.select(".dl-explorer img")
    assert pictures or body.select(".dl-playground")
    assert not any(picture["alt"].startswith("A plot that changes") for picture in pictures)


def test_a_chapter_has_four_exercises_each_with_a_folded_solution(site, chapter):
    body = article(site, chapter.name)
    exercises = [f"#{exercise['id']}" for exercise in body.select("div.exercise")]
    solved = [link["href"] for link in body.select(".solution.dropdown > .admonition-title > a")]
    assert len(exercises) >= 4
    assert solved == exercises
    assert body.select(".solution .cell")


def test_a_chapter_shows_the_packages_source(site, chapter):
    listings = article(site, chapter.name).select(".package-source")
    assert listings
    for listing in listings:
        source = (ROOT / listing.p.text).read_text("utf-8")
        assert "".join(listing.pre.text.split()) in "".join(source.split())


def test_a_page_with_code_offers_all_of_it_to_download(site, page_with_code):
    link = article(site, page_with_code.name).select_one(".dl-launch a[download]")
    notebook = nbformat.read((site / page_with_code.name).parent / link["href"], as_version=4)
    nbformat.validate(notebook)
    offered = "\n".join(cell.source for cell in notebook.cells)
    assert [c.source for c in code_cells(page_with_code.read()) if c.source not in offered] == []


def test_a_download_has_no_raw_directive_or_role(site, page_with_code):
    notebook = downloads.read_download(site, page_with_code.stem)
    assert downloads.raw_myst(downloads.prose(notebook)) == []


def test_a_download_has_the_numbers_of_its_page(site, page_with_code):
    notebook = downloads.read_download(site, page_with_code.stem)
    on_page = downloads.numbers_on_page(site, page_with_code.name)
    assert downloads.numbers_in_download(notebook) == on_page


def test_nothing_shows_a_path_of_this_machine(site):
    folders = {ROOT, sys.prefix, sys.base_prefix, Path.home(), tempfile.gettempdir()}
    files = [*site.rglob("*.html"), *site.rglob("*.ipynb"), site / "searchindex.js"]
    texts = {file: file.read_text("utf-8") for file in files}
    assert [(f, p) for f, text in texts.items() for p in folders if f"{p}{os.sep}" in text] == []
