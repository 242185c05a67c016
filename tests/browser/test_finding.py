"""Finding a statement and following a link, on the sample book as a server gives it."""

import threading
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser.axe import axe_faults
from tools.book.browser.visit import visit
from tools.book.site.serve import site_server

CHAPTER = "book/chapters/01-sample.html"

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def root(sample_site):
    with site_server(sample_site, 0) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def tab(browser, root):
    with visit(browser, f"{root}/search.html") as opened:
        yield opened.page
        assert opened.problems == []


def search(tab, root, query):
    tab.goto(f"{root}/search.html?{urlencode({'q': query})}")
    expect(tab.locator(".search-summary")).to_contain_text("Search finished")
    return tab.locator("#search-results li")


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("Theorem 2.1", "02-sequel.html#thm-sequel-twice"),
        ("thm 1.1", "01-sample.html#thm-sample-total"),
        ("Lemma A.1 (Squares)", "facts.html#lem-facts-squares"),
        ("constant delay", "01-sample.html#thm-sample-total"),
        ("Squares", "facts.html#lem-facts-squares"),
        ("Exercise 1.2", "01-sample.html#ex-sample-zero"),
        ("Figure 1.1", "01-sample.html#fig-sample-total"),
        ("(1.2)", "01-sample.html#equation-eq-sample-constant"),
        ("Section 1.3", "01-sample.html#a-proof-in-steps"),
    ],
)
def test_a_number_or_a_title_finds_its_place_first(tab, root, query, place):
    assert search(tab, root, query).locator("a").first.get_attribute("href").endswith(place)


def test_an_excerpt_quotes_the_text_and_the_magnifier_covers_no_letter(tab, root):
    excerpt = search(tab, root, "outstanding").locator(".context").nth(1).inner_text()
    assert "How much feedback is outstanding?" in excerpt
    assert "Contents" not in excerpt
    assert "Download" not in excerpt
    form = tab.locator(".bd-search-container form")
    icon, field = (form.locator(part).bounding_box() for part in ("i", "input"))
    assert icon["x"] + icon["width"] <= field["x"]


def test_the_list_of_statements_is_whole_and_in_order(tab, root):
    tab.goto(f"{root}/book/appendices/statements.html")
    links = tab.locator(".dl-statements a")
    assert links.all_inner_texts() == ["Theorem 1.1", "Theorem 2.1", "Lemma A.1"]
    assert axe_faults(tab) == []
    links.last.hover()
    expect(tab.locator(".dl-preview")).to_contain_text("For every real")
    links.last.click()
    expect(tab.locator(":target")).to_contain_text("Lemma A.1 (Squares)")


def test_the_root_passes_its_settings_on(tab, root):
    tab.goto(f"{root}/?delay=200#dl-playground", wait_until="commit")
    tab.wait_for_url(f"{root}/book/index.html?delay=200#dl-playground")


def test_an_explorer_shows_no_old_picture_under_a_new_value(tab, root):
    tab.goto(f"{root}/{CHAPTER}")
    explorer, stalled = tab.locator(".dl-explorer"), []
    expect(explorer.locator("img")).to_be_visible()
    tab.route("**/_frames/*", lambda route: stalled.append(route))
    explorer.get_by_role("slider").press("ArrowRight")
    expect(explorer.get_by_text("Loading the picture")).to_be_visible()
    expect(explorer.locator("img")).to_be_hidden()
    stalled.pop().continue_()
    expect(explorer.locator("img")).to_be_visible()
    expect(explorer).not_to_contain_text("Loading")
    tab.unroute("**/_frames/*")


def test_after_back_an_explorers_control_and_picture_agree(tab, root):
    tab.goto(f"{root}/{CHAPTER}")
    tab.locator(".dl-explorer").get_by_role("slider").press("ArrowRight")
    tab.goto(f"{root}/search.html")
    tab.go_back()
    delay = [0, 10, 50][int(tab.locator(".dl-explorer").get_by_role("slider").input_value())]
    assert f"delay: {delay}," in tab.locator(".dl-explorer img").get_attribute("alt")


def test_a_phones_contents_close_after_a_tap(browser, root):
    with visit(browser, f"{root}/{CHAPTER}", phone=True) as opened:
        phone = opened.page
        phone.locator(".secondary-toggle").last.tap()
        phone.locator("dialog[open]").get_by_role("link", name="1.4. Exercises").tap()
        expect(phone.locator("dialog[open]")).to_have_count(0)
        expect(phone.get_by_role("heading", name="1.4. Exercises")).to_be_in_viewport()
