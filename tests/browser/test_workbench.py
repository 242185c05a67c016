"""The editor and the Python of the page, on the workbench and on one exercise."""

import pytest
from playwright.sync_api import expect

import delaylearn as dl
from tests.browser.axe import axe_faults
from tests.browser.coding import PATIENCE, Panel
from tests.browser.test_site import FAINT_TEXT
from tools.book.browser.visit import visit

PAGE = "book/workbench.html"


@pytest.fixture(scope="module")
def opened(browser, site_url):
    with visit(browser, f"{site_url}/{PAGE}") as opened:
        yield opened
        assert opened.problems == []


@pytest.fixture
def bench(opened):
    return Panel(opened.page.locator(".dl-workbench"))


def test_every_example_runs_and_shows_its_terms(bench):
    menu = bench.root.get_by_role("combobox")
    titles = menu.locator("option").all_text_contents()
    assert len(titles) == 6
    for title in titles:
        menu.select_option(title)
        assert bench.run() == "done", bench.output.inner_text()
        assert "Warning" not in bench.output.inner_text()
        expect(bench.output.get_by_role("rowheader", name="drift").first).to_be_visible()
    assert axe_faults(bench.root.page) == []
    bench.root.page.emulate_media(color_scheme="dark")
    expect(bench.root.page.locator("html")).to_have_attribute("data-theme", "dark")
    assert bench.root.page.evaluate(FAINT_TEXT, 4.5) == []


def test_the_page_computes_what_the_package_does(bench):
    code = (
        "river = dl.instances.river()\n"
        "problem = dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 40), 3)\n"
        "learners = dl.DelayedOREPS(), dl.DelayedUOBREPS(), dl.BarrierFTRL()\n"
        "regrets = [float(dl.play(one, problem, seed=1).regret[-1]) for one in learners]\n"
    )
    native = {"dl": dl}
    exec(code, native)
    assert bench.run(f"import delaylearn as dl\n{code}print(*regrets)") == "done"
    in_page = [float(number) for number in bench.output.inner_text().split()]
    assert in_page == pytest.approx(native["regrets"], rel=1e-7)


def test_printed_text_stays_text(bench):
    assert bench.run("print('<img src=x>')\n'<b>é</b>'") == "done"
    assert bench.output.inner_text().split("\n")[:2] == ["<img src=x>", "'<b>é</b>'"]
    assert bench.output.locator("img, b").count() == 0


def test_an_error_shows_the_readers_lines_and_no_name_outlives_a_run(bench):
    assert bench.run("import delaylearn as dl\ndef make():\n    dl.MDP(3)\nmake()") == "error"
    text = bench.output.inner_text()
    assert text.startswith("Line 4:\n    make()\nLine 3, in make:\n    dl.MDP(3)\n")
    assert ".py" not in text
    assert bench.run("make()") == "error"
    assert "NameError" in bench.output.inner_text()


def test_an_import_that_the_page_lacks_points_to_the_notebook(bench, site):
    for code in ("import matplotlib.pyplot", "import delaylearn as dl\ndl.plots.use_style()"):
        assert bench.run(code) == "error"
        assert "To use matplotlib" in bench.output.inner_text()
    assert (site / "book" / bench.output.locator("a").get_attribute("href")).is_file()


def test_endless_printing_is_cut_off_and_stop_ends_the_loop(bench):
    bench.write("while True:\n    print('again')")
    bench.press("Run")
    expect(bench.output).to_contain_text("the rest is not shown", timeout=PATIENCE)
    assert len(bench.output.inner_text()) < 30_000
    bench.press("Stop")
    assert bench.state() == "idle"
    bench.write("6 * 7")
    bench.editor.press("Shift+Enter")
    assert (bench.state(), bench.output.inner_text().strip()) == ("done", "42")


def test_the_keyboard_indents_and_can_leave(bench):
    bench.write("if True:")
    for key in ("Enter", "x", "Tab", "Escape", "Tab"):
        bench.root.page.keyboard.press(key)
    assert bench.code() == "if True:\n        x"
    expect(bench.root.get_by_role("button", name="Run")).to_be_focused()


def test_edits_survive_a_reload_and_a_reset_and_can_be_saved(bench):
    bench.write("mine = 'é'")
    bench.root.page.reload()
    assert bench.code() == "mine = 'é'"
    bench.press("Reset")
    assert "import delaylearn" in bench.code()
    bench.press("Bring my code back")
    with bench.root.page.expect_download() as saved:
        bench.press("Save as a file")
    assert saved.value.path().read_text("utf-8") == "mine = 'é'\n"


def test_python_loads_at_the_first_run_and_a_failed_download_can_be_tried_again(browser, site_url):
    with visit(browser, f"{site_url}/{PAGE}", phone=True) as opened:
        page, bench = opened.page, Panel(opened.page.locator(".dl-workbench"))
        assert page.workers == []
        for file in ("worker.js", "pyodide.asm.wasm", "python_stdlib.zip", "libraries.zip"):
            page.context.route(f"**/{file}*", lambda route: route.abort())
            assert bench.run("6 * 7") == "error", file
            assert "press Run to try again" in bench.status.inner_text()
            page.context.unroute(f"**/{file}*")
        bench.press("Run")
        expect(bench.status.get_by_role("progressbar")).to_be_visible()
        assert (bench.state(), bench.output.inner_text().strip()) == ("done", "42")


def test_from_a_folder_the_editor_says_how_to_serve(browser, site):
    with visit(browser, (site / PAGE).as_uri()) as opened:
        bench = Panel(opened.page.locator(".dl-workbench"))
        assert bench.run() == "error"
        assert "make serve" in bench.status.inner_text()
        assert opened.problems == []


def test_an_exercise_has_a_hint_and_gives_the_readers_code_back(browser, site_url):
    with visit(browser, f"{site_url}/book/chapters/01-waiting.html") as opened:
        panel = Panel(opened.page.locator(".dl-exercise").first)
        hint = panel.root.locator(".dl-hint p").first
        expect(hint).to_be_hidden()
        panel.press("Hint")
        expect(hint).to_be_visible()
        panel.write("mine = 1")
        panel.press("Load the solution")
        assert "def " in panel.code()
        panel.press("Bring my code back")
        opened.page.reload()
        panel.root.scroll_into_view_if_needed()
        assert panel.code() == "mine = 1"
