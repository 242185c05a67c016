"""The build's guarantees, on small books."""

import re
import shutil
import subprocess
import sys

import pytest

from tests.book.books import article, cell, copy_sample, in_a_new_process, run_tool, write_chapter
from tools.book.cells.execute import execute_pages, slowest_first
from tools.book.pages import BookError, list_pages
from tools.book.site.build import build_site, current_site
from tools.shared.checkout import ROOT


@pytest.fixture
def root(tmp_path):
    return copy_sample(tmp_path / "a book")


def test_broken_references_bad_tex_and_missing_alt_text_fail_the_build(root):
    faults = {
        "{ref}`no-section`": "undefined label: 'no-section'",
        "{prf:ref}`no-theorem`": "label 'no-theorem' not found",
        "{eq}`no-equation`": "equation not found: no-equation",
        "{cite:t}`nobody`": 'could not find bibtex key "nobody"',
        "{term}`no term`": "term not in glossary: 'no term'",
        r"$\nothing x$": r"Bad TeX in $\nothing x$: Undefined control sequence",
        "$$\nx^{2\n$$": "Bad TeX in $x^{2$: Expected '}'",
        "[a page](no-page.md)": "not found: 'no-page",
        "```{package-source} delaylearn.nothing\n```": "cannot show 'delaylearn.nothing'",
        cell("import matplotlib.pyplot as plt\nplt.plot([1]);"): "no alt text",
    }
    result = run_tool(write_chapter(root, "\n\n".join(faults)), "build")
    assert result.returncode == 1
    assert [message for message in faults.values() if message not in result.stderr] == [], (
        result.stderr
    )
    assert not (root / "_build" / "built-from").exists()


def test_one_broken_reference_is_enough(root):
    with pytest.raises(BookError, match=r"book/one\.md:7: WARNING: undefined label"):
        in_a_new_process(build_site, write_chapter(root, "{ref}`no-section`"))


def test_an_error_in_a_cell_fails_the_build_and_names_its_line(root):
    fault = r"(?s)book/one\.md:7: the cell raised an error.*ZeroDivisionError"
    with pytest.raises(BookError, match=fault):
        in_a_new_process(build_site, write_chapter(root, cell("1 / 0")))


def test_the_event_loop_of_windows_does_not_fail_a_cold_build(root):
    program = """
import asyncio, zmq.asyncio
asyncio.ProactorEventLoop = asyncio.SelectorEventLoop
zmq.asyncio._get_selector = zmq.asyncio._get_selector_windows
from tools.book.__main__ import main
main()
"""
    command = [sys.executable, "-c", program, "--root", write_chapter(root, cell("1")), "build"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_typesetting_outlives_an_event_loop_such_as_a_browsers():
    program = """
import asyncio
from tools.book.html.typeset import typeset
async def first():
    typeset("x", display=False)
asyncio.run(first())
print(typeset("y", display=False))
"""
    assert "<mi>y</mi>" in subprocess.check_output(
        [sys.executable, "-c", program], cwd=ROOT, text=True, timeout=300
    )


def test_the_pages_listed_as_slow_start_first(root):
    settings = root / "_config.yml"
    text = re.sub(r"slow_pages: \[.*?\]", "slow_pages: [facts, 02-sequel]", settings.read_text())
    settings.write_text(text)
    stems = [page.stem for page in slowest_first(list_pages(root))]
    assert stems[:4] == ["facts", "02-sequel", "index", "01-sample"]


def test_a_warning_a_dead_widget_or_a_path_fails_a_page_which_is_not_cached(root):
    faults = {
        "import warnings\nwarnings.warn('careful')": "wrote a warning.*UserWarning: careful",
        "import ipywidgets\nipywidgets.IntSlider()": "dead on a static page",
        "print(ipywidgets.__file__)": "shows a path of this machine",
    }
    write_chapter(root, "\n".join(map(cell, faults)))
    with pytest.raises(BookError, match=re.compile(".*".join(faults.values()), re.DOTALL)):
        execute_pages(list_pages(root), root / "outputs", print)
    assert not list((root / "outputs").iterdir())


def test_an_edit_to_prose_keeps_the_outputs_and_an_edit_to_code_does_not(root):
    reports = []
    for text in (cell("1"), f"New words.\n\n{cell('1')}", cell("2")):
        execute_pages(list_pages(write_chapter(root, text)), root / "outputs", reports.append)
    assert ["(cached)" in report for report in reports] == [False, True, False]


def test_a_change_to_the_package_is_never_hidden_by_a_cached_output(root):
    for folder in ("delaylearn", "tools"):
        shutil.copytree(ROOT / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, root)
    listing = "```{package-source} delaylearn.instances.river\n```\n"
    write_chapter(
        root, listing + cell("import delaylearn as dl\nprint(dl.instances.river().cost[0, 0, 0])")
    )
    module = root / "delaylearn" / "instances" / "mdps.py"
    for cost in ("0.7", "0.6"):
        module.write_text(module.read_text("utf-8").replace("= 0.7,", f"= {cost},"), "utf-8")
        result = run_tool(root, "build", checkout=root, PATH="")
        assert result.returncode == 0, result.stderr
        body = article(root / "_build" / "html", "book/one")
        assert body.select_one(".cell_output").text.strip() == cost
        assert f"= {cost}," in body.select_one(".package-source").text


def test_the_site_is_built_again_only_when_a_source_has_changed(root):
    page = in_a_new_process(current_site, write_chapter(root, "Old words.")) / "book" / "one.html"
    page.write_text("untouched")
    current_site(root)
    assert page.read_text() == "untouched"
    site = in_a_new_process(current_site, write_chapter(root, "New words."))
    assert "New words." in article(site, "book/one").text


def test_a_draft_lists_references_to_other_pages_and_ignores_their_faults(root):
    (root / "book" / "chapters" / "01-sample.md").write_text(cell("1 / 0"))
    result = run_tool(root, "draft", "02")
    assert result.returncode == 0, result.stderr
    assert "thm-sample-total" in result.stdout
    body = article(root / "_build" / "drafts" / "02-sequel" / "html", "book/chapters/02-sequel")
    assert "Theorem 2.1" in body.text


def test_a_draft_does_not_replace_a_folder_of_other_files(root):
    (root / "mine" / "html").mkdir(parents=True)
    result = run_tool(root, "draft", "02", "--out", root / "mine")
    assert "Give a new folder" in result.stderr
    assert (root / "mine" / "html").exists()
