"""`make lab` refreshes the reader's notebooks and never loses an edit."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_output

from tests.book.books import copy_sample, run_tool
from tools.book.cells.kernel import run_notebook
from tools.book.notebooks.lab import refresh_notebooks
from tools.book.pages import code_cells

RELEASED = Path(__file__).with_name("released")  # As commit 0e4a2bb exported the sample.


@pytest.fixture
def root(tmp_path):
    refresh_notebooks(copy_sample(tmp_path))
    return tmp_path


@pytest.fixture
def file(root):
    return root / "notebooks" / "02-sequel.ipynb"


def save(file, change):
    notebook = nbformat.read(file, as_version=4)
    change(notebook)
    nbformat.write(notebook, file)


def revise_the_page(root):
    page = root / "book" / "chapters" / "02-sequel.md"
    page.write_text(page.read_text("utf-8") + "\nA new ending.\n", "utf-8")


def test_every_page_becomes_a_notebook_and_a_deleted_one_comes_back(root, file):
    file.unlink()
    refresh_notebooks(root)
    names = sorted(file.stem for file in (root / "notebooks").iterdir())
    assert names == ["01-sample", "02-sequel", "bibliography", "facts", "glossary", "index"]


@pytest.mark.parametrize(
    "edit",
    [
        lambda file: save(file, lambda notebook: notebook.cells.append(new_code_cell("mine"))),
        lambda file: save(file, lambda notebook: notebook.cells.pop()),
        lambda file: save(file, lambda notebook: notebook.cells[0].update(source="mine")),
        lambda file: nbformat.write(nbformat.v4.new_notebook(), file),
        lambda file: file.write_text("<<<<<<< a merge gone wrong"),
        lambda file: file.write_text("[]"),
        lambda file: file.write_bytes(b"\xff\xfe"),
    ],
    ids=["added", "deleted", "changed", "replaced", "broken", "other json", "not text"],
)
def test_an_edit_survives_even_when_the_page_changes(root, file, edit):
    edit(file)
    edited = file.read_bytes()
    refresh_notebooks(root)
    revise_the_page(root)
    assert refresh_notebooks(root) == [file]
    assert file.read_bytes() == edited


def test_the_reader_is_told_how_to_get_the_new_page(root, file):
    save(file, lambda notebook: notebook.cells.pop())
    revise_the_page(root)
    assert f"Kept your edits in {file}" in run_tool(root, "notebooks").stdout


def test_a_notebook_that_was_only_run_keeps_its_outputs_until_the_page_changes(root, file):
    def run(notebook):
        code_cells(notebook)[0].outputs = [new_output("stream", text="the answer")]
        notebook.cells.append(new_code_cell(""))

    save(file, run)
    assert refresh_notebooks(root) == []
    assert "the answer" in file.read_text("utf-8")
    revise_the_page(root)
    assert refresh_notebooks(root) == []
    assert "A new ending." in file.read_text("utf-8")


def test_a_folder_from_the_first_release_is_refreshed_unless_it_was_edited(root):
    stored, file = RELEASED / "01-sample.json", root / "notebooks" / "01-sample.ipynb"
    shutil.copy(stored, file)
    assert refresh_notebooks(root) == []
    assert "A proof in steps" in file.read_text("utf-8")

    shutil.copy(stored, file)
    save(file, lambda notebook: notebook.cells.append(new_code_cell("print(len(ax.lines))")))
    edited = file.read_bytes()
    assert refresh_notebooks(root) == [file]
    assert file.read_bytes() == edited
    run_notebook(notebook := nbformat.read(file, as_version=4), {})
    assert notebook.cells[-1].outputs[0].text == "1\n"


def test_a_page_with_code_first_says_how_to_run_it(root, file):
    assert "Run All Cells" in nbformat.read(file, as_version=4).cells[0].source
    assert "Run All Cells" not in (root / "notebooks" / "facts.ipynb").read_text("utf-8")


def test_the_glossary_is_plain_markdown(root):
    text = nbformat.read(root / "notebooks" / "glossary.ipynb", as_version=4).cells[0].source
    assert "**learning rate, step size** \N{EM DASH} $\\eta$: how far a learner moves.\n\n" in text
    assert "(01-sample.ipynb#cell-id=eq-sample-total).\nSee [Chapter 1](01-sample.ipynb)." in text
