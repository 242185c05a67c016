"""The sample book, built once with a repository's URL set."""

import json
import os
import shutil
import subprocess
from urllib.parse import parse_qs, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbconvert.filters import markdown2html_mistune

from tests.book import downloads
from tests.book.books import URL, article, copy_sample, run_tool, shared_sample
from tools.book.cells.kernel import run_notebook
from tools.book.html.launch import add_launch_links
from tools.book.notebooks.export import export_notebooks
from tools.book.pages import BookError, code_cells, list_pages
from tools.book.repository import read_repository
from tools.shared.checkout import ROOT

# For the last option pip reads 0 as yes.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"}
CHAPTER = "book/chapters/01-sample"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return shared_sample(tmp_path_factory)


@pytest.fixture(scope="module")
def built(root):
    return root / "_build" / "html"


def button(built, text):
    return urlsplit(article(built, CHAPTER).find("a", string=text)["href"])


def test_the_build_leaves_a_readers_notebooks_alone(root):
    assert (root / "notebooks" / "02-sequel.ipynb").read_text() == "the reader's own"


def test_an_explorers_frames_are_files_beside_the_page(built):
    frames = json.loads(article(built, CHAPTER).form["data-frames"])
    assert len(frames) == 3 * 2 * 5
    assert all(((built / CHAPTER).parent / frame["src"]).is_file() for frame in frames)


def test_the_download_is_plain_markdown_with_the_numbers_of_the_page(root, built):
    notebook = downloads.read_download(built, "01-sample")
    assert len(downloads.raw_myst((root / f"{CHAPTER}.md").read_text("utf-8"))) > 20
    assert downloads.raw_myst(downloads.prose(notebook)) == []
    numbers = downloads.numbers_in_download(notebook)
    assert numbers[:7] == [
        "(1.1)",
        "Theorem 1.1",
        "(1.2)",
        "(1.1)",
        "Lemma A.1",
        "(A.1)",
        "Theorem 2.1",
    ]
    assert numbers == downloads.numbers_on_page(built, CHAPTER)


def test_the_download_cites_its_sources_and_links_to_the_site(built):
    text = downloads.prose(downloads.read_download(built, "01-sample"))
    assert "that of Jin et al. (2022)" in text
    assert "Near-optimal regret for adversarial MDP" in text
    assert "[Chapter 2](https://owner.github.io/NAME/book/chapters/02-sequel.html)" in text


def test_colab_opens_a_notebook_on_the_branch_that_the_workflow_publishes(built):
    colab = button(built, "Open in Colab")
    assert colab.netloc == "colab.research.google.com"
    assert (built / colab.path.removeprefix("/github/OWNER/NAME/blob/gh-pages/")).is_file()
    workflow = (ROOT / ".github" / "workflows" / "pages.yml").read_text()
    assert "ghp-import --branch gh-pages --no-history --push --force _build/html" in workflow


def test_on_colab_the_first_cell_installs_the_package(built, tmp_path):
    """Git is told to read a local repository in the URL's place, and pip to fill a new folder."""
    remote, target = tmp_path / "remote", tmp_path / "installed"
    shutil.copytree(
        ROOT / "delaylearn", remote / "delaylearn", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, remote)
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in ("init -b main", "add .", "commit -m Start"):
        subprocess.run([*git, *command.split()], cwd=remote, check=True, capture_output=True)
    pretend = nbformat.v4.new_code_cell("import sys\nsys.modules['google.colab'] = sys")
    install = code_cells(downloads.read_download(built, "01-sample"))[0]
    run_notebook(
        nbformat.v4.new_notebook(cells=[pretend, install]),
        {
            "GIT_ALLOW_PROTOCOL": "file",
            "GIT_CONFIG_COUNT": "1",
            "GIT_CONFIG_KEY_0": f"url.{remote.as_uri()}.insteadOf",
            "GIT_CONFIG_VALUE_0": URL,
            "PIP_TARGET": str(target),
            **OFFLINE,
        },
    )
    for file in ("style.mplstyle", "explore/explorer.js", "explore/explorer.css"):
        assert (target / "delaylearn" / "display" / file).is_file(), install.outputs
    assert "Provides-Extra: notebooks" in next(target.glob("*.dist-info/METADATA")).read_text(
        "utf-8"
    )


def test_without_a_url_the_first_cell_installs_the_package_from_the_sites_archive(built, tmp_path):
    install = code_cells(export_notebooks(copy_sample(tmp_path), lab=False)["01-sample.ipynb"])[0]
    pretend = nbformat.v4.new_code_cell(
        f"import importlib.util, shutil\nshutil.copy(r'{built}/notebooks/delaylearn.zip', '.')\n"
        "importlib.util.find_spec = lambda name: None"
    )
    target = tmp_path / "installed"
    run_notebook(
        nbformat.v4.new_notebook(cells=[pretend, install]), OFFLINE | {"PIP_TARGET": str(target)}
    )
    for file in ("style.mplstyle", "explore/explorer.js", "moving/replay/replay.js"):
        assert (target / "delaylearn" / "display" / file).is_file(), install.outputs


def test_what_the_site_folds_is_folded_for_jupyter_and_for_colab(built):
    cells = code_cells(downloads.read_download(built, "01-sample"))
    folded = [cell for cell in cells if cell.metadata]
    assert [cell.source[:6] for cell in folded] == ["fig, a", "delays"]
    for cell in folded:
        assert cell.metadata == {"jupyter": {"source_hidden": True}, "cellView": "form"}


def test_a_downloads_map_links_to_anchors_above_its_steps(built):
    text = downloads.prose(downloads.read_download(built, "01-sample"))
    html = BeautifulSoup(markdown2html_mistune(text), "html.parser")
    [link] = html.select("td a[href='#step-sample-add']")
    anchor = html.find(id="step-sample-add", attrs={"name": "step-sample-add"})
    assert anchor.find_next("strong").text.startswith(f"Step {link.text}:")


def test_an_appendix_has_a_letter(built):
    text = " ".join(article(built, "book/appendices/facts").text.split())
    assert text.startswith("A. Facts")
    assert "A.1. Numbers" in text
    assert "Lemma A.1" in text


def test_binder_opens_a_notebook_that_its_set_up_writes(built, tmp_path):
    binder = button(built, "Open in Binder")
    assert (binder.netloc, binder.path) == ("mybinder.org", "/v2/gh/OWNER/NAME/main")
    script = ROOT / ".binder" / "postBuild"
    *_, install, export = script.read_text().splitlines()
    assert os.access(script, os.X_OK)
    assert install.endswith("-r requirements.txt")
    result = run_tool(copy_sample(tmp_path, URL), export.removeprefix("python -m tools.book "))
    assert result.returncode == 0, result.stderr
    assert (tmp_path / parse_qs(binder.query)["urlpath"][0].removeprefix("lab/tree/")).is_file()


def test_without_a_url_there_are_only_the_downloads(tmp_path):
    root = copy_sample(tmp_path)
    html = add_launch_links("<h1></h1>", list_pages(root)[1], "..", read_repository(root))
    assert html.count("<a ") == 2
    assert 'href="../delaylearn.zip"' in html
    assert 'href="../01-sample.ipynb"' in html


@pytest.mark.parametrize("url", [f"{URL}/", f"{URL}.git"])
def test_the_url_may_be_written_as_it_is_cloned(tmp_path, url):
    assert read_repository(copy_sample(tmp_path, url)).url == URL


def test_a_url_that_colab_cannot_use_is_refused(tmp_path):
    with pytest.raises(BookError, match="Colab needs GitHub"):
        read_repository(copy_sample(tmp_path, "https://example.org/OWNER/NAME"))
