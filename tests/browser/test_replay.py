"""A saved replay in Chromium: each way of drawing an MDP, and the clock."""

import itertools
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import delaylearn as dl
from tests.browser.moving import play_a_replay
from tools.book.browser.visit import visit

TASKS = {
    "bandit": dl.instances.bandit([0.1, 0.5, 0.9]),
    "river": dl.instances.river(),
    "grid": dl.instances.gridworld(),
    "layers": dl.instances.random_mdp(3, 4, 3),
    "states": dl.instances.random_mdp(2, 14, 2),
}
MARKUP = "</script><b>'x\"&amp;"


def played(task, delay=10, episodes=200, estimator="delay-adapted"):
    problem = dl.Problem(task.mdp, dl.instances.fixed_costs(task.cost, episodes), delay)
    return dl.play(dl.DelayedOREPS(eta=0.1, gamma=0.01, estimator=estimator), problem)


@pytest.fixture
def show(browser, tmp_path):
    with visit(browser, "about:blank", phone=True) as opened:

        def open_figure(figure):
            figure.save(tmp_path / "replay.html")
            opened.page.goto((tmp_path / "replay.html").as_uri())
            return opened.page.locator(".dl-watch")

        yield open_figure
        assert opened.problems == []


def test_each_kind_of_mdp_plays_and_fits_a_phone(show):
    for task in TASKS.values():
        replay = show(dl.watch(played(task)))
        play_a_replay(replay)
        assert replay.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_bandits_bars_are_its_probabilities(show):
    run = played(TASKS["bandit"])
    replay = show(dl.watch(run, start=40))
    heights = replay.locator(".dl-scene rect[style]").evaluate_all(
        "all => all.map(e => e.getBBox().height)"
    )
    assert np.divide(heights, sum(heights)) == pytest.approx(run.policies[39, 0, 0], abs=2e-3)


def lines_of(replay, selector):
    """The first point, the last point and the width of each line."""
    return replay.locator(selector).evaluate_all(
        """all => all.map(e => [
            ...[0, e.getTotalLength()].map(at => e.getPointAtLength(at)).map(p => [p.x, p.y]),
            parseFloat(e.style.strokeWidth),
        ])"""
    )


def test_the_picture_of_a_river_has_each_moves_direction_occupancy_and_cost(show):
    river = TASKS["river"]
    costs = dl.instances.switching_costs([river.cost, river.other_cost], 60, period=30)
    run = dl.play(dl.DelayedOREPS(eta=0.1), dl.Problem(river.mdp, costs, 5))
    replay = show(dl.watch(run, start=40))
    starts, ends, widths = zip(*lines_of(replay, ".dl-scene path[style^=stroke]"), strict=True)
    # The first and the last are loops, at the river's ends.
    assert np.sign(np.subtract(ends, starts))[1:-1, 0].tolist() == [1, -1, 1, -1]
    assert np.argsort(widths).tolist() == np.argsort(run.trace["q"][39].sum(0).ravel()).tolist()
    written = re.findall(r"cost ([\d.]+)", replay.locator(".dl-scene").text_content())
    assert list(map(float, written)) == pytest.approx(river.other_cost.mean(0).ravel())


def test_the_picture_of_a_grid_has_an_arrow_for_each_action(show):
    run = played(TASKS["grid"])
    replay = show(dl.watch(run, start=30))
    spokes = replay.locator(".dl-scene g:first-child .dl-spoke").evaluate_all(
        "all => all.map(e => e.getAttribute('d').match(/[\\d.]+/g).slice(0, 4).map(Number))"
    )
    arrows = np.array(spokes)[:, 2:] - np.array(spokes)[:, :2]
    ways = {"left": [-1, 0], "right": [1, 0], "up": [0, -1], "down": [0, 1]}
    assert np.sign(arrows).tolist() == [ways[name] for name in TASKS["grid"].action_names]
    squares, visits = (arrows**2).sum(axis=1), run.trace["q"][29, :, 0].sum(axis=0)
    assert squares / squares.sum() == pytest.approx(visits / visits.sum(), abs=0.01)


def test_the_picture_of_layers_has_the_flow_into_each_state(show):
    run = played(TASKS["layers"])
    replay = show(dl.watch(run, start=30))
    radii = replay.locator(".dl-mass").evaluate_all("all => all.map(e => e.r.baseVal.value)")
    areas, q = np.reshape(radii, (4, 4)) ** 2, run.trace["q"][29]
    last = np.einsum("sa,sat->t", q[-1], run.problem.mdp.transitions[-1])
    assert areas / areas.max() == pytest.approx(np.vstack([q.sum(axis=2), last]), abs=0.01)


def test_the_pictures_of_reports_run_from_then_to_now(show):
    run = played(TASKS["river"], 30)
    replay = show(dl.watch(run, start=70))
    pairs = np.arange(3), run.states[39, :-1], run.actions[39]
    then, now = (run.trace["q"][t][pairs] for t in (39, 69))
    heights = [
        replay.locator(f"rect.dl-{bar}").evaluate_all("all => all.map(e => e.getBBox().height)")
        for bar in ("then", "now")
    ]
    assert heights / np.max(heights) == pytest.approx([then, now] / np.max([then, now]), abs=0.03)
    step = int(re.search(r"Step (\d)", replay.locator(".dl-sums").inner_text())[1]) - 1
    _, estimate, *shares = map(float, replay.locator(".dl-sums b").all_inner_texts())
    expected = [(then - now)[step] * estimate, 0.1 * now[step] * estimate**2]
    assert shares == pytest.approx(expected, rel=0.15)
    places = []
    for episode in (1, 20):
        replay.locator("input[type=range]").fill(str(episode))
        places.append(max(start[0] for start, *_ in lines_of(replay, ".dl-envelope")))
    assert places[0] < places[1]


def test_the_steps_on_a_long_river_do_not_cover_each_other(show):
    replay = show(dl.watch(played(dl.instances.river(24, 8), episodes=30)))
    for episode in range(1, 31):
        replay.locator("input[type=range]").fill(str(episode))
        boxes = replay.locator(".dl-token rect").evaluate_all(
            "all => all.map(e => e.getBBox()).map(b => [b.x, b.x + b.width, b.y])"
        )
        for (left, right, top), (start, end, level) in itertools.combinations(boxes, 2):
            assert abs(top - level) > 15 or min(right, end) - max(left, start) < 1


def test_two_runs_share_one_clock_and_each_spells_out_its_own_estimate(show):
    runs = [played(TASKS["river"], 30, estimator="standard"), played(TASKS["river"], 12)]
    replay = show(dl.watch(*runs))
    replay.locator("input[type=range]").fill("50")
    for panel, run, delay in zip(replay.locator(".dl-run").all(), runs, (30, 12), strict=True):
        expect(panel).to_contain_text(f"{delay} reports in flight")
        expect(panel).to_contain_text(f"Report {50 - delay} lands")
        sums = panel.locator(".dl-sums").inner_text()
        assert ("max(" in sums) == (delay == 12)
        step = int(re.search(r"Step (\d)", sums)[1]) - 1
        estimate = dl.analysis.estimates(run)[49 - delay, step].sum()
        assert float(re.search(r"≈ (\S+)", sums)[1]) == pytest.approx(estimate, rel=0.05)
    regrets = [float(text) for text in replay.locator("output").all_inner_texts()[:2]]
    assert regrets == pytest.approx([run.regret[49] for run in runs], abs=0.5)


def test_it_moves_only_when_asked_and_stops_at_the_end(show):
    replay = show(dl.watch(played(TASKS["river"], episodes=20), start=15))
    replay.page.clock.install()
    replay.page.reload()
    replay.page.clock.run_for(3000)
    expect(replay).to_contain_text("Episode 15 of 20")
    replay.get_by_role("button", name="Play").press("Enter")
    replay.page.clock.run_for(3000)
    expect(replay).to_contain_text("Episode 20 of 20")
    expect(replay.get_by_role("button", name="Play")).to_be_visible()


def test_an_arrow_key_reaches_the_next_frame_of_a_thinned_run(show):
    replay = show(dl.watch(played(TASKS["bandit"], episodes=8000)))
    replay.locator("input[type=range]").press("ArrowRight")
    second = json.loads(replay.get_attribute("data-figure"))["episodes"][1]
    assert second > 2
    expect(replay).to_contain_text(f"Episode {second} of 8,000")


def test_a_simple_replay_shows_the_arithmetic_on_request(show):
    replay = show(dl.watch(played(TASKS["river"]), start=50, simple=True))
    for button, shown in ("Show the arithmetic", False), ("Hide the arithmetic", True):
        text = replay.inner_text()
        assert "10 reports in flight" in text
        assert "Regret" in text
        assert [word in text for word in ("Estimate", "Drift", "Stability")] == [shown] * 3
        replay.get_by_role("button", name=button).click()
    assert "Estimate" not in replay.inner_text()


def test_the_reports_in_flight_are_named(show):
    delays = [20, 0, 20, 20, 20, 0, np.inf, 0, 20, 0, 20, 0, 20, 20, *[0] * 30]
    replay = show(dl.watch(played(TASKS["bandit"], delays, len(delays))))
    for episode, words in [
        (1, "From episode 1."),
        (7, "From episodes 1, 3 to 5 and 7. 1 will not land before the run ends."),
        (14, "From episodes 1, 3 to 5, 7, 9, 11 and 2 later ones."),
    ]:
        replay.locator("input[type=range]").fill(str(episode))
        assert words in replay.inner_text()


def test_after_back_the_slider_and_the_picture_agree(show, tmp_path):
    replay = show(dl.watch(played(TASKS["river"]), start=50))
    replay.locator("input[type=range]").press("End")
    (tmp_path / "next.html").write_text("Another page")
    replay.page.goto((tmp_path / "next.html").as_uri())
    replay.page.go_back()
    replay.page.evaluate("new Promise(requestAnimationFrame)")
    assert f"Episode {replay.locator('input[type=range]').input_value()} of" in replay.inner_text()


def test_labels_stay_text(show):
    task = replace(TASKS["river"], action_names=(MARKUP, MARKUP))
    replay = show(dl.watch(played(task), labels=[MARKUP], task=task, alt=MARKUP))
    expect(replay.locator(".dl-run .dl-title").first).to_have_text(MARKUP)
    expect(replay.locator(".dl-scene")).to_contain_text(MARKUP)
    expect(replay).to_have_attribute("aria-label", MARKUP)
    expect(replay.page.locator("b")).to_have_count(0)
