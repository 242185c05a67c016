"""Every page of the built book in Chromium, cut off from the network."""

import itertools
import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.axe import axe_faults
from tools.book.browser.visit import maths_errors, unfold, visit

FAINT_TEXT = Path(__file__).with_name("faint_text.js").read_text("utf-8")
# Once half a second has passed in which nothing came.
BYTES_LOADED = """async () => {
    const entries = () => performance.getEntriesByType('resource').length;
    for (let before = -1; before < entries(); ) {
        before = entries();
        await new Promise(resolve => setTimeout(resolve, 500));
    }
    return performance.getEntries().reduce((sum, e) => sum + (e.decodedBodySize ?? 0), 0);
}"""
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 740}
on_a_phone = pytest.mark.parametrize("viewport", [PHONE], ids=["phone"])


@pytest.fixture(scope="module")
def loaded(browser, site_url, book_page):
    with visit(browser, f"{site_url}/{book_page.name}.html") as opened:
        weight = opened.page.evaluate(BYTES_LOADED)
        unfold(opened.page)
        yield SimpleNamespace(tab=opened.page, problems=opened.problems, weight=weight)


@pytest.fixture
def viewport():
    return DESKTOP


@pytest.fixture
def tab(loaded, viewport):
    """The open page. No test may cause a script error, a lost file or an outside request."""
    loaded.tab.set_viewport_size(viewport)
    yield loaded.tab
    problems, loaded.problems[:] = list(loaded.problems), []
    assert problems == []


def test_the_mathematics_renders(tab):
    assert maths_errors(tab) == []


def test_the_first_load_is_under_three_megabytes(loaded):
    assert 100_000 < loaded.weight < 3_000_000


def shown(explorer):
    """The address of the picture, once it has loaded."""
    return explorer.locator("img").evaluate("async img => (await img.decode(), img.src)")


def test_every_control_of_every_explorer_changes_the_picture(tab):
    for explorer in tab.locator(".dl-explorer").all():
        controls = explorer.locator(".dl-control").all()
        sizes = [len(json.loads(control.get_attribute("data-labels"))) for control in controls]
        # One control may do nothing where another is 0, so each is tried at the ends of the rest.
        moved = [False] * len(controls)
        for ends in itertools.product(*((size - 1, 0) for size in sizes)):
            if all(moved):
                break
            for control, index in zip(controls, ends, strict=True):
                choose(control, index)
            for i, control in enumerate(controls):
                before = shown(explorer)
                for index in range(sizes[i]):
                    if not moved[i]:
                        choose(control, index)
                        moved[i] = shown(explorer) != before
                choose(control, ends[i])
        assert all(moved), explorer.inner_text()


def choose(control, index):
    first = control.locator("input, select").first
    match first.get_attribute("type"):
        case "range":
            first.fill(str(index))
        case "radio":
            control.locator("input").nth(index).check()
        case _:
            first.select_option(index=index)


def test_every_explorer_works_from_the_keyboard(tab):
    address = tab.url
    for explorer in tab.locator(".dl-explorer").all():
        controls = explorer.locator(".dl-control").all()
        for control in controls:
            choose(control, 0)
        explorer.locator("input, select").first.focus()
        for control in controls:
            title, second = (
                control.get_attribute("aria-label"),
                json.loads(control.get_attribute("data-labels"))[1],
            )
            tab.keyboard.press("ArrowDown" if control.locator("select").count() else "ArrowRight")
            frames = json.loads(explorer.get_attribute("data-frames"))
            alt = explorer.locator("img").get_attribute("alt")
            assert f"{title}: {second}" in alt
            assert shown(explorer).endswith(
                next(f["src"] for f in frames if f["alt"] == alt).lstrip("./")
            )
            tab.keyboard.press("Tab")
    assert tab.url == address


def test_axe_finds_no_fault(tab):
    assert axe_faults(tab) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_text_is_readable(tab, scheme):
    tab.emulate_media(color_scheme=scheme)
    expect(tab.locator("html")).to_have_attribute("data-theme", scheme, timeout=120_000)
    assert tab.evaluate(FAINT_TEXT, 4.5) == []
    pictures = tab.locator(".cell_output img")
    papers = pictures.evaluate_all("all => all.map(e => getComputedStyle(e).backgroundColor)")
    assert scheme == "light" or set(papers) <= {"rgb(255, 255, 255)"}


# Last, so that a long page is laid out again only once.
@on_a_phone
def test_a_phone_needs_no_sideways_scroll(tab):
    # MathML is hidden, and a root sign is drawn 400 em wide and then clipped.
    sticking_out = tab.locator(
        "article *:not(.katex-mathml *, .katex svg, .katex path, .headerlink)"
    ).evaluate_all(
        """all => all.filter(e => {
            if (e.getBoundingClientRect().right <= innerWidth + 1) return false;
            while ((e = e.parentElement).localName !== 'article')
                if (['auto', 'scroll'].includes(getComputedStyle(e).overflowX)) return false;
            return true;
        }).map(e => e.outerHTML.slice(0, 120))"""
    )
    assert sticking_out == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    code = tab.locator("article pre")
    assert code.evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth).length") == 0


@on_a_phone
def test_the_tables_of_the_text_fit_a_phone(tab, book_page):
    too_wide = tab.locator("article .pst-scrollable-table-container").evaluate_all(
        "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
    )
    assert too_wide == []


def test_the_search_finds_pages(browser, site_url):
    with visit(browser, f"{site_url}/book/index.html") as opened:
        opened.page.keyboard.press("Control+k")
        opened.page.keyboard.type("delay\n")
        opened.page.locator("#search-results li a").first.wait_for()
        assert opened.problems == []


def test_the_search_finds_the_definition_of_a_term_or_a_symbol_first(browser, site_url):
    terms = {"iota": "logarithmic factor", "η": "learning rate", "D": "total delay"}
    terms |= {name: name for name in ("regret", "drift", "occupancy measure")}
    # A letter that many symbols share, and symbols as a reader types or pastes them.
    terms |= {"q": "occupancy measure", "c": "cost", "p": "transitions", "pi": "policy"}
    terms |= {"Bias₁": "bias", "π^k": "policy", "q*": "best fixed policy", "c^k": "cost"}
    terms |= {"q_h(s)": "occupancy measure", "ĉ": "estimate", "ell": "policy\u2019s cost"}
    with visit(browser, f"{site_url}/search.html") as opened:
        for query, term in terms.items():
            opened.page.goto(f"{site_url}/search.html?q={query}")
            first = opened.page.locator("#search-results li a").first
            assert first.text_content().split(",")[0] == term
            assert "glossary.html#term-" in first.get_attribute("href")
        assert axe_faults(opened.page) == []
