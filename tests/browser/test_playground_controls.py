"""The playground's controls, its picture and its address agree, under a mouse or a finger."""

from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import delaylearn as dl
from tests.browser.moving import choose, settled, swipe


def in_the_address(playground):
    settled(playground)
    query = urlsplit(playground.page.evaluate("location.href")).query
    return {name: value for name, [value] in parse_qs(query).items()}


def place(playground, episode, delay):
    """Where the chart of the delays shows this point, while its top is 500."""
    box = playground.locator(".dl-sketch").bounding_box()
    return box["x"] + 40 + (box["width"] - 48) * episode / 3000, box["y"] + 84 - 76 * delay / 500


def press(playground, name):
    playground.get_by_role("button", name=name, exact=True).click()
    return settled(playground)


def test_back_forward_and_reload_keep_the_experiment(playground, tmp_path):
    page = playground.page
    page.get_by_role("link", name="Below").click()
    shown = choose(playground, delay=200, pattern="batched")
    (tmp_path / "next.html").write_text("Another page")

    def leave_and_return():
        page.goto((tmp_path / "next.html").as_uri())
        page.go_back()

    for move in (page.reload, page.go_back, page.reload, leave_and_return):
        move()
        page.wait_for_function("location.search.includes('delay=200')")
        assert in_the_address(playground)["pattern"] == "batched"
        assert settled(playground) == shown
        expect(playground.locator("[name=pattern]")).to_have_value("batched")
        expect(playground.locator("[name=delay]")).to_have_value("200")


def test_a_refused_number_is_not_played_as_its_first_digits(playground):
    before, field = settled(playground), playground.locator("[name=delay]")
    field.select_text()
    field.press_sequentially("5000")
    assert settled(playground) == before
    assert in_the_address(playground).get("delay", "50") == "50"
    assert "The charts show 50." in playground.inner_text()
    field.press("Backspace")
    assert in_the_address(playground)["delay"] == "500"


def test_the_slider_stops_at_round_numbers(playground):
    stops = playground.get_by_role("slider", name="Mean delay").evaluate(
        """slider => Array.from({length: Number(slider.max) + 1}, (_, stop) => {
            slider.value = stop;
            slider.dispatchEvent(new Event("input"));
            return Number(document.querySelector("[name=delay]").value);
        })"""
    )
    assert stops == sorted(set(stops))
    assert {0, 1, 10, 20, 50, 100, 200, 250, 500, 1000, 3000} <= set(stops)


def test_the_link_is_copied_or_else_shown(playground):
    page, link = playground.page, playground.get_by_role("link")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    choose(playground, delay=200)
    link.click()
    expect(playground).to_contain_text("Copied.")
    assert "delay=200&" in page.evaluate("navigator.clipboard.readText()")
    page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(new Error()) }")
    link.click()
    expect(playground).to_contain_text(link.get_attribute("href"))


def test_a_drawing_changes_only_what_is_drawn_on_and_can_be_undone(playground):
    batched = choose(playground, delay=200, pattern="batched")
    assert choose(playground, pattern="drawn") == batched
    playground.page.mouse.click(*place(playground, 525, 0))
    drawn, delays = settled(playground), dl.instances.delay_pattern("batched", 3000, 200).copy()
    delays[500:550] = int(in_the_address(playground)["drawn"].split("-")[10])
    assert f"D = {delays.sum():,}" in playground.inner_text()
    assert drawn != batched
    assert press(playground, "Undo") == batched
    playground.page.mouse.click(*place(playground, 525, 0))
    settled(playground)
    playground.page.reload()
    assert settled(playground) == drawn
    choose(playground, delay=100)
    total = playground.get_by_text("Total delay").inner_text().split()[-1].replace(",", "")
    assert int(total) == pytest.approx(300_000, rel=0.01)


def test_the_chart_of_the_delays_has_ticks_flips_and_a_readout(playground):
    sketch = playground.locator(".dl-sketch")
    assert {"1,000", "1,500", "2,000"} <= set(sketch.locator("text").all_text_contents())
    flips = [line.bounding_box() for line in sketch.locator(".dl-flip").all()]
    expected = [place(playground, episode, 0)[0] for episode in range(500, 3000, 500)]
    assert [box["x"] + box["width"] / 2 for box in flips] == pytest.approx(expected, abs=1)
    playground.page.mouse.move(*place(playground, 725, 300))
    expect(playground).to_contain_text("Episodes 701 to 750: delay 50")
    choose(playground, costs="fixed")
    assert playground.locator(".dl-flip").count() == 0


def test_a_regret_that_falls_with_the_delay_is_explained_truly(playground):
    why = playground.get_by_text("Why can a longer delay give less regret?")
    expect(why).to_be_hidden()
    regret = {delay: choose(playground, delay=delay)["regret"] for delay in (50, 250, 500, 750)}
    assert max(regret[500], regret[750]) < regret[50] < regret[250]
    expect(why).to_be_visible()
    fixed = [choose(playground, costs="fixed", delay=delay)["regret"] for delay in (50, 500)]
    assert fixed[1] > 2 * fixed[0]
    expect(why).to_be_hidden()


def test_a_finger_draws_a_hump_and_a_scroll_changes_nothing(playground_on_a_phone):
    playground, page = playground_on_a_phone, playground_on_a_phone.page
    before = settled(playground)

    def scroll_from(x, y):
        top = page.evaluate("scrollY")
        swipe(page, [(x + 10 * i, y - 16 * i) for i in range(8)])
        page.wait_for_function("top => scrollY > top", arg=top)

    scroll_from(*place(playground, 1000, 100))
    assert settled(playground) == before
    assert in_the_address(playground) == {}
    playground.get_by_role("button", name="Draw").tap()
    top = page.evaluate("scrollY")
    hump = [(510, 50), (510, 180), (520, 300), (625, 300), (730, 300), (740, 300)]
    swipe(page, [place(playground, *point) for point in hump])
    heights = np.array(in_the_address(playground)["drawn"].split("-"), dtype=int)
    assert page.evaluate("scrollY") == top
    assert heights[10:15] == pytest.approx([300] * 5, abs=10)
    assert set(np.delete(heights, range(10, 15))) == {50}
    drawn = settled(playground)
    x, y = place(playground, 0, 0)
    scroll_from(x, y + 30)  # Any scroll puts the pen away.
    expect(playground.get_by_role("button", name="Draw")).to_have_attribute("aria-pressed", "false")
    assert settled(playground) == drawn


def test_drift_and_stability_are_in_view_while_a_finger_drags_the_delay(playground_on_a_phone):
    playground = playground_on_a_phone
    before = settled(playground)
    box = playground.get_by_role("slider", name="Mean delay").bounding_box()
    swipe(playground.page, [(box["x"] + x, box["y"] + 16) for x in range(100, 200, 20)])
    assert settled(playground)["drift"] > before["drift"]
    for name in ("drift", "stability"):
        shown = playground.locator(f"output[name={name}]").bounding_box()
        assert 0 < shown["y"] - box["y"] < 320
    assert playground.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
