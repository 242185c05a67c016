"""The lectures as a class sees them, opened from files and with no network."""

import contextlib

import pytest
from playwright.sync_api import expect

from tests.browser.moving import settled
from tools.book.browser.visit import maths_errors, visit
from tools.book.slides.build import build_slides
from tools.shared.checkout import ROOT

# In pixels of a slide that is 720 high. A moving figure's own labels are smaller than its text.
LEAST_TEXT, LEAST_FIGURE_TEXT = 28, 18
SLIDE = "section.present section.present"
# All slides in one call, so that the browser lays them out and paints none.
FAULTS = """least => Reveal.getSlides().flatMap((slide, index) => {
    Reveal.slide(index);
    const edge = slide.getBoundingClientRect(), faults = new Set();
    for (const part of slide.querySelectorAll('h1, h2, p, li, td, th, pre, img, .katex-html > *')) {
        const box = part.getBoundingClientRect();
        if (part.matches('img') && !part.naturalWidth) faults.add('lacks its picture');
        if (!box.width) continue;  // In the notes.
        if (box.left < edge.left + 20 || box.right > edge.right - 20
            || box.top < edge.top || box.bottom > edge.bottom - 8) faults.add('overflows');
        if (parseFloat(getComputedStyle(part).fontSize) < least) faults.add('has small text');
    }
    return [...faults].map(fault => `Slide ${index + 1} ${fault}`);
})"""


@contextlib.contextmanager
def lecture(browser, site, number):
    with visit(browser, build_slides(ROOT, site)[number - 1].as_uri()) as opened:
        opened.page.set_viewport_size({"width": 1280, "height": 720})
        opened.page.wait_for_function("Reveal.isReady() && Math.abs(Reveal.getScale() - 1) < 1e-3")
        yield opened.page
        assert opened.problems == []


def slides_with(page, selector):
    return page.evaluate(
        "it => Reveal.getSlides().flatMap((slide, i) => slide.querySelector(it) ? [i] : [])",
        selector,
    )


def go_to(page, index):
    page.evaluate("index => Reveal.slide(index)", index)


def check_moving_figure(page):
    frame = page.locator(f"{SLIDE} iframe[data-fitted]")
    figure = frame.content_frame.locator(".dl-moving, .dl-explorer")
    kind = frame.get_attribute("data-src").partition("-")[0]
    if kind == "playground":
        assert settled(figure)["stability"] > 0
        assert figure.locator("[aria-invalid=true]").count() == 0
    if kind == "explorer":
        figure.locator("img").evaluate("image => image.decode()")
    else:
        expect(figure.locator("svg:visible").first).to_be_visible()
        assert "NaN" not in figure.inner_html()
    box = frame.bounding_box()
    assert box["height"] > 600 or box["width"] > 1100
    assert box["y"] + box["height"] <= 720
    size = figure.evaluate("it => parseFloat(getComputedStyle(it).fontSize) / innerWidth")
    assert size * box["width"] >= LEAST_FIGURE_TEXT


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_every_slide_fits_and_is_legible_and_its_figure_draws(browser, site, number):
    with lecture(browser, site, number) as page:
        assert maths_errors(page) + page.evaluate(FAULTS, LEAST_TEXT) == []
        moving = slides_with(page, "iframe")
        assert moving
        for index in moving:
            go_to(page, index)
            check_moving_figure(page)


def test_the_keys_serve_a_question_a_slider_and_the_speaker(browser, site):
    with lecture(browser, site, 3) as page:
        question = slides_with(page, ".question")[0]
        go_to(page, question)
        assert page.locator(f"{SLIDE} .answer").is_hidden()
        page.keyboard.press("Space")
        assert page.locator(f"{SLIDE} .answer").is_visible()

        at = slides_with(page, "iframe[data-src^=replay]")[0]
        go_to(page, at)
        slider = page.locator(f"{SLIDE} iframe[data-fitted]").content_frame.get_by_role("slider")
        episode = int(slider.input_value())
        slider.press("ArrowRight")
        assert int(slider.input_value()) > episode
        assert page.evaluate("Reveal.getIndices().h") == at
        page.keyboard.press("PageDown")
        page.wait_for_function("at => Reveal.getIndices().h === at + 1", arg=at)
        page.keyboard.press("ArrowRight")  # The deck has the keys again.
        assert page.evaluate("Reveal.getIndices().h") == at + 2

        go_to(page, question)
        with page.expect_popup() as opened:
            page.keyboard.press("s")
        expect(opened.value.locator(".speaker-controls-notes")).to_contain_text("A is not right.")
