"""JupyterLab, started by the command behind `make lab`: the sample runs, and the book renders."""

import functools
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from tools.book.browser.visit import visit
from tools.book.notebooks.export import export_notebooks

PROSE = """cells => cells.map(cell => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll('.katex, pre, code').forEach(e => e.remove());
    return copy.textContent;
})"""

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def tab(browser, lab_url):
    with visit(browser, lab_url) as opened:
        opened.page.get_by_role("link", name="A sample chapter").wait_for()
        yield opened.page


@pytest.fixture(scope="module")
def notebook(tab):
    """The first chapter, reached from the page that opens, with all its cells run."""
    tab.get_by_role("link", name="A sample chapter").click()
    tab.wait_for_function(
        """() => {
            const { context, sessionContext } = jupyterapp.shell.currentWidget;
            return context.path == '01-sample.ipynb'
                && sessionContext.kernelDisplayStatus == 'idle';
        }"""
    )
    tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return tab.locator("#" + tab.evaluate("jupyterapp.shell.currentWidget.id"))


def test_the_explorers_cell_recomputes(notebook):
    explorer = notebook.locator(".dl-explorer")
    expect(explorer).to_contain_text("at most 10 outstanding")
    before = explorer.locator("img").get_attribute("src")
    explorer.get_by_role("slider").press("ArrowRight")
    expect(explorer).to_contain_text("at most 50 outstanding")
    assert explorer.locator("img").get_attribute("src") != before


def test_a_label_stays_text(notebook):
    explorer = notebook.locator(".dl-explorer")
    explorer.get_by_text("<b>dashed</b>").click()
    expect(explorer.get_by_alt_text("line: <b>dashed</b>")).to_be_visible()


def test_theorems_render(notebook):
    theorem = notebook.locator("aside", has_text="Theorem 1.1 (Constant delay")
    expect(theorem.locator(".katex-display")).to_contain_text("(1.2)")
    expect(theorem).not_to_contain_text(re.compile(r"\(\d+\)"))  # No second number beside ours.


def test_a_solution_is_folded_until_it_is_clicked(notebook):
    answer = notebook.get_by_role("paragraph").filter(has_text="Add five threes.")
    title = notebook.locator("summary", has_text="Solution to Exercise 1.1").first
    expect(title).to_be_visible()
    expect(answer).to_be_hidden()
    title.click()
    expect(answer).to_be_visible()


def follow_the_map(tab, panel):
    step = panel.get_by_role("paragraph").filter(has_text="Step 2: all of them.")
    link = panel.get_by_role("link", name="2", exact=True)
    tab.set_viewport_size({"width": 1280, "height": 400})
    link.evaluate("link => link.scrollIntoView({block: 'end'})")
    expect(step).not_to_be_in_viewport()
    link.click()
    expect(step).to_be_in_viewport()
    tab.set_viewport_size({"width": 1280, "height": 900})


def test_a_map_leads_to_the_step_of_its_proof(tab, notebook):
    expect(notebook.locator(".dl-check")).to_have_count(2)
    follow_the_map(tab, notebook)


def test_code_that_the_site_folds_is_folded(notebook):
    cell = notebook.locator(".jp-CodeCell", has=notebook.page.locator(".dl-check"))
    expect(cell.locator(".jp-InputPlaceholder")).to_be_visible()


@functools.cache
def lab_notebooks(book):
    return export_notebooks(book, lab=True)


def test_the_books_own_pages_render(tab, lab_root, page_with_code, request):
    exported = lab_notebooks(page_with_code.root)[f"{page_with_code.stem}.ipynb"]
    name = f"book-{page_with_code.stem}.ipynb"  # The sample's own index is open already.
    nbformat.write(exported, lab_root / "notebooks" / name)
    panel = tab.evaluate_handle(
        """path => jupyterapp.commands.execute(
            'docmanager:open', {path, kernelPreference: {shouldStart: false, canStart: false}}
        )""",
        name,
    )
    # Left open by a failure, it would cover the sample in later tests.
    request.addfinalizer(lambda: panel.evaluate("panel => panel.dispose()"))
    cells = tab.locator(f"#{panel.evaluate('panel => panel.id')} .jp-MarkdownCell .myst")
    prose = [cell for cell in exported.cells if cell.cell_type == "markdown"]
    expect(cells.filter(has_text=re.compile(r"\w"))).to_have_count(len(prose))
    failed = cells.locator(
        ".text-yellow-600, .text-red-500, summary:has-text('Unknown Directive')"
    ).all_text_contents()
    raw = re.findall(
        r".{0,40}(?::::|\$|\{admonition\}).{0,40}", " ".join(cells.evaluate_all(PROSE))
    )
    assert failed + raw == []


def open_notebook(tab, path):
    panel = tab.evaluate_handle(
        "path => jupyterapp.commands.execute('docmanager:open', {path})", path
    )
    return tab.locator(f"#{panel.evaluate('panel => panel.id')}")


def test_a_link_to_another_notebook_lands_on_its_statement(tab, notebook, lab_root):
    facts = nbformat.read(file := lab_root / "notebooks" / "facts.ipynb", as_version=4)
    facts.cells.insert(0, new_markdown_cell("A long way down.\n\n" * 80))
    nbformat.write(facts, file)
    open_notebook(tab, "01-sample.ipynb").get_by_role("link", name="Lemma A.1").click()
    try:
        expect(tab.locator("aside", has_text="Lemma A.1 (Squares)")).to_be_in_viewport()
    finally:
        open_notebook(tab, "01-sample.ipynb")


def test_an_explorer_that_was_saved_says_how_to_bring_it_back(tab, notebook, lab_root):
    expect(notebook.locator(".dl-explorer img")).to_be_visible()
    expect(notebook.get_by_text("run this cell again")).to_be_hidden()
    saved = tab.evaluate(
        f"""[...jupyterapp.shell.widgets('main')]
            .find(panel => panel.id == '{notebook.get_attribute("id")}').context.model.toString()"""
    )
    (lab_root / "notebooks" / "saved.ipynb").write_text(saved, "utf-8")
    try:
        expect(open_notebook(tab, "saved.ipynb").get_by_text("run this cell again")).to_be_visible()
    finally:
        open_notebook(tab, "01-sample.ipynb")


REPLAY = """import delaylearn as dl
river = dl.instances.river()
dl.watch(dl.play(dl.DAPO(), dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 50), 5)))"""


def test_a_replay_leaves_the_shortcut_for_saving_to_jupyter(tab, notebook, lab_root):
    file, kernel = lab_root / "notebooks" / "replay.ipynb", {"name": "python3", "display_name": ""}
    nbformat.write(
        new_notebook(cells=[new_code_cell(REPLAY)], metadata={"kernelspec": kernel}), file
    )
    panel = open_notebook(tab, file.name)
    try:
        tab.wait_for_function(
            "jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus == 'idle'"
        )
        tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        panel.get_by_role("button", name="Play", exact=True).click()
        count = "jupyterapp.shell.currentWidget.model.cells.length"
        cells = tab.evaluate(count)
        tab.keyboard.press("b")  # Outside the figure, this adds a cell.
        tab.keyboard.press("Control+s")
        tab.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty", timeout=60_000)
        assert "dl-moving" in file.read_text("utf-8")
        assert tab.evaluate(count) == cells
    finally:
        open_notebook(tab, "01-sample.ipynb")


def test_a_sliders_readout_takes_no_typing(notebook, tab):
    readout = notebook.locator(".dl-explorer .widget-readout")
    expect(notebook.locator(".dl-explorer img")).to_be_visible()
    before = readout.inner_text()
    readout.focus()
    tab.keyboard.type("500")
    assert readout.inner_text() == before
    assert readout.evaluate("it => getComputedStyle(it).pointerEvents") == "none"
