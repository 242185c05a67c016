"""The playground's copy of O-REPS against the package, and its controls."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import delaylearn as dl
from delaylearn.display.moving.joiner import bundle
from delaylearn.display.moving.playground import EPISODES, SEEDS, experiment
from tests.browser.moving import choose, settled

RIVER = dl.instances.river()
COSTS = {
    "switching": dl.instances.switching_costs([RIVER.cost, RIVER.other_cost], EPISODES, 500),
    "fixed": dl.instances.fixed_costs(RIVER.cost, EPISODES),
}
DELAYS = """([fixed, settings]) => modules["playground/delays.js"].delaysOf(
    settings, modules["playground/random.js"].uniforms(fixed.delayGenerator, fixed.episodes))"""
RUN = f"""([fixed, settings, seed]) => {{
    const delays = ({DELAYS})([fixed, settings]);
    const {{ uniforms }} = modules["playground/random.js"];
    const draws = uniforms(fixed.generators[seed], 6 * fixed.episodes);
    const terms = modules["playground/oreps.js"].play(
        fixed.mdp, fixed.adversaries[settings.costs], delays, settings, draws);
    return JSON.stringify([delays, Object.entries(terms).map(([name, sums]) => [name, [...sums]])]);
}}"""
STEPS = """([fixed, steps]) => {
    const learner = new modules["playground/projection.js"].Occupancy(fixed.mdp);
    return JSON.stringify(JSON.parse(steps).map(step => (learner.descend(step), [...learner.q])));
}"""


def in_the_package(delays, seed, eta=0.018, estimator="delay-adapted", costs="switching", **_):
    learner = dl.DelayedOREPS(eta=eta, gamma=eta, estimator=estimator)
    run = dl.play(learner, dl.Problem(RIVER.mdp, COSTS[costs], delays), seed)
    return dl.decompose(run) | {"regret": run.regret}


@pytest.fixture(scope="module")
def script(browser):
    with browser.new_page() as page:
        page.add_script_tag(content=bundle("playground/playground.js"))
        yield page


def settings_of(pattern, delay, eta=0.018, estimator="delay-adapted", costs="switching"):
    return locals() | {"drawn": [0, 700, 3000] * 20}


# Some runs amplify rounding: there the package parts from itself, by 1e-3 and more, when eta
# changes by 1e-12. Their start is compared here, and all of their steps in the next test.
RUNS = [
    (settings_of("constant", 0), 1000),
    (settings_of("constant", 50), 1500),
    (settings_of("geometric", 20, 0.1), 300),
    (settings_of("drawn", 0, 3.0, "standard", "fixed"), 500),
    (settings_of("constant", 200, 0.05, "standard"), EPISODES),
    (settings_of("constant", 2999, 1e-6), EPISODES),
    (settings_of("uniform", 137, 0.003, costs="fixed"), EPISODES),
    (settings_of("heavy-tailed", 400, 0.01, "standard"), EPISODES),
    (settings_of("batched", 700, 1.0, "standard"), EPISODES),
    (settings_of("blackout", 1400, 100.0), EPISODES),
]


@pytest.mark.parametrize(("settings", "compared"), RUNS)
def test_every_term_agrees_with_the_package_on_the_same_draws(script, settings, compared):
    seed = settings["delay"] % SEEDS
    delays, terms = json.loads(script.evaluate(RUN, [experiment(), settings, seed]))
    expected = in_the_package(delays, seed, **settings)
    assert {name for name, _ in terms} == expected.keys() - {"est"}
    for name, sums in terms:
        # The penalty at the least rate is in the millions.
        sides = sums[:compared], expected[name][:compared]
        np.testing.assert_allclose(*sides, rtol=1e-9, atol=1e-6, err_msg=name)


@pytest.mark.parametrize("settings", [settings for settings, end in RUNS if end < EPISODES])
def test_every_step_of_a_whole_run_agrees_on_the_packages_estimates(script, settings):
    delays, eta = script.evaluate(DELAYS, [experiment(), settings]), settings["eta"]
    learner = dl.DelayedOREPS(eta=eta, gamma=eta, estimator=settings["estimator"])
    run = dl.play(learner, dl.Problem(RIVER.mdp, COSTS[settings["costs"]], delays))
    steps = np.zeros((2 * EPISODES, 18))
    np.add.at(steps, run.problem.arrivals, eta * dl.analysis.estimates(run).reshape(-1, 18))
    q = script.evaluate(STEPS, [experiment(), json.dumps(steps[:EPISODES].tolist())])
    np.testing.assert_allclose(json.loads(q), run.trace["q"][1:].reshape(-1, 18), rtol=1e-6)


@pytest.mark.parametrize("delay", [0, 1, 137, 1600])
def test_the_patterns_are_the_packages(script, delay):
    for pattern in ("constant", "batched", "blackout"):
        delays = script.evaluate(DELAYS, [experiment(), settings_of(pattern, delay)])
        assert delays == dl.instances.delay_pattern(pattern, EPISODES, delay).tolist()
    for pattern in ("uniform", "geometric", "heavy-tailed"):
        delays = script.evaluate(DELAYS, [experiment(), settings_of(pattern, delay)])
        assert sum(delays) == delay * EPISODES
        if delay > 100:
            theirs = dl.instances.delay_pattern(pattern, EPISODES, delay)
            quantiles = [np.quantile(d, [0.5, 0.9]) for d in (delays, theirs)]
            np.testing.assert_allclose(*quantiles, rtol=0.2)


def test_the_numbers_are_the_mean_and_spread_of_the_packages_seeds(playground):
    shown = choose(playground, delay=321, eta="0,004", estimator="standard")
    runs = [in_the_package(321, seed, 0.004, "standard") for seed in range(SEEDS)]
    for name in shown.keys() - {"undelayed"}:
        finals = [run[name][-1] for run in runs]
        spread = playground.locator(f"output[name={name}] + *").inner_text().split()[-1]
        assert shown[name] == pytest.approx(np.mean(finals), abs=0.5)
        assert float(spread) == pytest.approx(np.std(finals, ddof=1), abs=0.5)
    undelayed = np.mean([in_the_package(0, seed, 0.004)["regret"][-1] for seed in range(SEEDS)])
    assert shown["undelayed"] == pytest.approx(undelayed, abs=0.5)


def test_the_button_sets_the_theorems_rate(playground):
    choose(playground, delay=200)
    playground.get_by_role("button", name="Tune").click()
    rate = dl.play(dl.DelayedOREPS(), dl.Problem(RIVER.mdp, COSTS["fixed"], 200)).eta
    expect(playground.locator("[name=eta]")).to_have_value(f"{rate:.2g}")


def test_a_bad_value_gets_a_message_beside_its_field_and_changes_nothing(playground):
    before = settled(playground)
    for name, good, values in [
        ("delay", 50, ["-1", "2.5", "3001", "1e9", "many", "", "0x10"]),
        ("eta", 0.018, ["0", "-0.1", "101", "NaN", "1,5"]),
    ]:
        field = playground.locator(f"[name={name}]")
        message = playground.locator("#" + field.get_attribute("aria-describedby"))
        for value in values:
            assert choose(playground, **{name: value}) == before
            assert message.inner_text().startswith("Give a")
            assert field.get_attribute("aria-invalid") == "true"
            assert choose(playground, **{name: good}) == before
            assert message.inner_text() == ""


def test_drawn_delays_are_played_and_survive_in_the_address(playground):
    page, before = playground.page, choose(playground, delay=0, costs="fixed")
    box = playground.locator(".dl-sketch").bounding_box()
    page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 20, steps=3)
    page.mouse.up()
    drawn = settled(playground)
    heights = [int(height) for height in page.url.split("drawn=")[1].split("-")]
    assert drawn != before
    assert heights[:5] + heights[30:] == [0] * 35
    assert 400 < min(heights[8:24]) <= max(heights) < 440
    runs = [in_the_package(np.repeat(heights, 50), seed, costs="fixed") for seed in range(SEEDS)]
    assert drawn["drift"] == pytest.approx(np.mean([run["drift"][-1] for run in runs]), abs=0.5)
    page.goto(playground.get_by_role("link").get_attribute("href"))
    page.reload()
    assert settled(playground) == drawn
    expect(playground.locator("[name=pattern]")).to_have_value("drawn")


def test_a_drawing_is_scaled_to_the_typed_mean_even_if_its_peaks_reach_the_top(
    playground, playground_url
):
    playground.page.goto(f"{playground_url}?pattern=drawn&drawn=600-300{'-0' * 58}")
    settled(playground)
    for delay in (500, 2999, 75):
        choose(playground, delay=delay)
        heights = [
            int(height)
            for height in playground.page.url.split("drawn=")[1].split("&")[0].split("-")
        ]
        assert (np.mean(heights), max(heights)) == (delay, EPISODES)
        assert f"D = {delay * EPISODES:,}" in playground.inner_text()
    assert heights[:3] == [3000, 1500, 0]


TYPE_AT_ONCE = """new MutationObserver((_, observer) => {
    const field = document.querySelector("[name=delay]");
    if (!field) return;
    observer.disconnect();
    field.value = "137";
    field.dispatchEvent(new Event("input"));
}).observe(document, { childList: true, subtree: true })"""


def test_the_address_follows_the_first_change_however_early_and_nothing_else(
    playground, playground_url
):
    assert playground.page.url == playground_url
    playground.page.add_init_script(TYPE_AT_ONCE)
    playground.page.reload()
    settled(playground)
    assert "delay=137" in playground.page.url


def test_the_keyboard_draws_and_slides(playground):
    playground.locator(".dl-sketch").press("ArrowRight")
    playground.locator(".dl-sketch").press("ArrowUp")
    settled(playground)
    assert "drawn=50-100-50-" in playground.page.url
    playground.get_by_role("slider", name="Learning rate").press("End")
    settled(playground)
    assert "eta=1&" in playground.page.url
    playground.get_by_role("button", name="Reset").click()
    settled(playground)
    assert "pattern=constant" in playground.page.url
    assert "drawn" not in playground.page.url


def test_a_damaged_address_is_reported_as_text(playground, playground_url):
    before = settled(playground)
    playground.page.goto(f"{playground_url}?delay=<b>9</b>&estimator=new&pattern=drawn&drawn=1-2")
    assert settled(playground) == before
    expect(playground.locator("[name=delay]")).to_have_value("<b>9</b>")
    expect(playground.locator(".dl-error:not(:empty)")).to_have_count(3)
