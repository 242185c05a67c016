"""Using a replay and a playground as a reader does, wherever they stand."""

from playwright.sync_api import expect

expect.set_options(timeout=120_000)


def play_a_replay(replay):
    slider, scene = replay.locator("input[type=range]"), replay.locator(".dl-scene").first
    last = slider.get_attribute("max")
    slider.fill("1")
    first_picture = scene.inner_html()
    replay.get_by_role("button", name="Play").click()
    expect(slider).not_to_have_value("1")
    replay.get_by_role("button", name="Pause").click()
    paused = int(slider.input_value())
    replay.get_by_role("button", name="Step back").click()
    assert int(slider.input_value()) < paused
    slider.press("ArrowRight")
    assert int(slider.input_value()) == paused
    slider.fill(last)
    expect(replay).to_contain_text(f"Episode {int(last):,} of {int(last):,}")
    assert scene.inner_html() != first_picture
    assert "NaN" not in replay.inner_html()


def settled(playground):
    """The final means, once the playground has caught up with its fields."""
    expect(playground).to_have_attribute("aria-busy", "false")
    return playground.locator("output").evaluate_all(
        "all => Object.fromEntries(all.map(e => [e.name, Number(e.value)]))"
    )


def choose(playground, **settings):
    for name, value in settings.items():
        field = playground.locator(f"[name={name}]")
        (field.fill if name in ("delay", "eta") else field.select_option)(str(value))
    return settled(playground)


def drive_a_playground(playground):
    none = choose(playground, pattern="constant", delay=0)
    assert none["drift"] == 0
    assert none["regret"] == none["undelayed"]
    field = playground.locator("[name=delay]")
    field.clear()
    field.press_sequentially("137")  # In JupyterLab, digits are also commands.
    late = settled(playground)
    assert late["drift"] > 0
    assert late["regret"] != none["regret"]


def swipe(page, points):
    """Move one finger through these points of the screen, and lift it once it is at rest."""
    session = page.context.new_cdp_session(page)
    for i, (x, y) in enumerate(points):
        touch = {"type": "touchMove" if i else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        session.send("Input.dispatchTouchEvent", touch)
        page.evaluate("new Promise(requestAnimationFrame)")
    page.wait_for_timeout(150)  # Or the page would glide on.
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
