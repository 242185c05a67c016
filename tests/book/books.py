"""Small books to build, and the pages of built ones."""

import functools
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from bs4 import BeautifulSoup
from filelock import FileLock

from tools.book.notebooks.lab import refresh_notebooks
from tools.shared.checkout import ROOT

URL = "https://github.com/OWNER/NAME"
_MATHML = re.compile("<math.*?</math>", re.DOTALL)
_FRONT_MATTER = "---\nkernelspec: {name: python3, display_name: Python 3}\n---\n"


def copy_sample(root, url=""):
    """The sample book in `root`, with the real book's settings and style."""
    shutil.copytree(Path(__file__).with_name("sample"), root, dirs_exist_ok=True)
    shutil.copytree(ROOT / "book" / "_static", root / "book" / "_static")
    before, after = (ROOT / "_config.yml").read_text("utf-8").split("  url: ")
    (root / "_config.yml").write_text(
        f'{before}  url: "{url}"\n{after.partition(chr(10))[2]}', "utf-8"
    )
    return root


def shared_sample(tmp_path_factory):
    """The sample book with a repository and a reader's notebook, built once for all workers."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "the sample"
    with FileLock(root.with_suffix(".lock")):
        if not (root / "_build" / "built-from").exists():
            shutil.rmtree(root, ignore_errors=True)
            refresh_notebooks(copy_sample(root, URL))
            (root / "notebooks" / "02-sequel.ipynb").write_text("the reader's own")
            result = run_tool(root, "build", PATH="")  # So it needs no Node.
            assert result.returncode == 0, result.stderr
    return root


def write_chapter(root, text):
    """Make the sample in `root` a book of one chapter."""
    parts = "[{numbered: true, chapters: [{file: book/one}]}]"
    (root / "_toc.yml").write_text(f"format: jb-book\nroot: book/index\nparts: {parts}\n")
    (root / "book" / "index.md").write_text("# A book\n")
    (root / "book" / "one.md").write_text(f"{_FRONT_MATTER}\n# One\n\n{text}", "utf-8")
    return root


def cell(code):
    return f"```{{code-cell}} ipython3\n{code}\n```\n"


def run_tool(root, *arguments, checkout=ROOT, **environment):
    """Run `python -m tools.book` on the book in `root`."""
    command = [sys.executable, "-m", "tools.book", "--root", root, *arguments]
    environment = os.environ | environment
    return subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)


def in_a_new_process(function, *arguments):
    """sphinx-external-toc inspects every live object, and trips on those that other tests leave."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def article(site, name):
    """The body of a built page. Tests share it, so copy it before any change."""
    return _parsed((site / f"{name}.html").read_text("utf-8"))


@functools.cache
def _parsed(page):
    # Much of a page is its formulas' copy for screen readers, which no test here reads.
    return BeautifulSoup(_MATHML.sub("", page), "html.parser").article
