"""The book's own replays and playgrounds, on the site and in JupyterLab."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from tests.browser.moving import choose, drive_a_playground, play_a_replay, settled
from tools.book.browser.visit import visit
from tools.book.pages import code_cells, list_pages
from tools.shared.checkout import ROOT


def pages_that_call(function):
    pages = [page for page in list_pages(ROOT) if page.path.exists()]
    return [p for p in pages if any(function in cell.source for cell in code_cells(p.read()))]


REPLAYS, PLAYGROUNDS = pages_that_call("dl.watch("), pages_that_call("playground(")


@pytest.fixture(autouse=True)
def _only_in_the_whole_book(pytestconfig):
    if pytestconfig.getoption("draft"):
        pytest.skip("These tests need the whole book.")


def test_the_pages_that_need_them_have_them():
    assert len(REPLAYS) >= 6
    assert {"index", "02-setting", "07-mirror-descent"} <= {page.stem for page in REPLAYS}
    assert {"index", "07-mirror-descent", "09-laboratory"} <= {page.stem for page in PLAYGROUNDS}


@pytest.mark.parametrize("page", dict.fromkeys(REPLAYS + PLAYGROUNDS), ids=lambda page: page.stem)
def test_each_one_works_on_the_site(browser, site_url, page):
    with visit(browser, f"{site_url}/{page.name}.html") as opened:
        replays = opened.page.locator(".dl-watch").all()
        assert bool(replays) == (page in REPLAYS)
        for replay in replays:
            assert len(replay.get_attribute("data-figure")) < 270_000
            play_a_replay(replay)
        if page in PLAYGROUNDS:
            drive_a_playground(opened.page.locator(".dl-playground"))
            assert "delay=137" in opened.page.url
        assert opened.problems == []


def test_what_the_landing_page_says_to_try_is_true(browser, site_url):
    address = f"{site_url}/book/index.html"
    with visit(browser, address) as opened:
        playground = opened.page.locator(".dl-playground")
        opening, late = settled(playground), choose(playground, delay=200)
        assert late["drift"] > 2 * opening["drift"]
        assert late["regret"] > 1.5 * opening["regret"]
        batched = choose(playground, pattern="batched")
        assert batched["drift"] == 0
        assert batched["stability"] > 20 * late["stability"]
        held = choose(playground, pattern="constant", costs="fixed")
        playground.get_by_role("button", name="Tune").click()
        tuned = settled(playground)
        assert [name for name in held if tuned[name] < held[name]][:2] == ["drift", "stability"]
        assert min(tuned[name] / held[name] for name in ("penalty", "regret")) > 2
        humps = []
        for first in (10, 15):
            heights = [300 if first <= stretch < first + 5 else 50 for stretch in range(60)]
            opened.page.goto(f"{address}?pattern=drawn&drawn={'-'.join(map(str, heights))}")
            humps.append(settled(playground)["regret"] - opening["regret"])
        assert humps[0] > 3 * abs(humps[1])


# The replays' HTML does not depend on who shows it, so the kernel need not play the runs again.
SHOW_THE_BOOKS_REPLAYS = """
from pathlib import Path
from bs4 import BeautifulSoup
from IPython.display import HTML, display

for file in {files!r}:
    for replay in BeautifulSoup(Path(file).read_text("utf-8"), "html.parser").select(".dl-watch"):
        display(HTML(str(replay.parent)))
"""
LIVE = """
import delaylearn as dl

river = dl.instances.river()
problem = dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 100), 10)
dl.watch(dl.play(dl.DelayedOREPS(), problem))
"""


def test_each_one_works_in_jupyterlab(browser, site, lab_root, lab_url):
    files = [site / f"{page.name}.html" for page in REPLAYS]
    count = 1 + sum(file.read_text("utf-8").count('class="dl-watch ') for file in files)
    shown = SHOW_THE_BOOKS_REPLAYS.format(files=list(map(str, files)))
    cells = [new_code_cell(source) for source in (LIVE, shown, "dl.explorers.playground()")]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, lab_root / "notebooks" / "moving.ipynb")
    server, token = lab_url.split("?")
    with visit(browser, f"{server}lab/workspaces/moving/tree/moving.ipynb?{token}") as opened:
        tab = opened.page
        tab.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(tab.locator(".dl-watch[data-ready]")).to_have_count(count)
        for replay in tab.locator(".dl-watch").all():
            play_a_replay(replay)
        address = tab.url
        drive_a_playground(tab.locator(".dl-playground"))
        assert tab.url == address
        expect(tab.locator(".jp-CodeCell")).to_have_count(len(cells))
