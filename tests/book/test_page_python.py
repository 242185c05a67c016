"""The parts of Python in the page that need no browser, and the same exercises in a notebook."""

import shutil
import sys
import zipfile

import nbformat
import pytest

from tests.book.books import article, shared_sample
from tools.book.cells.kernel import run_notebook
from tools.book.live import downloads, files
from tools.book.live.runner import run
from tools.book.pages import BookError
from tools.book.site import build
from tools.book.site.serve import site_server
from tools.book.sources.exercises import read_question

SEQUEL = "book/chapters/02-sequel"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The sample, which is built with no npm on PATH."""
    return shared_sample(tmp_path_factory) / "_build" / "html"


def outcome(code):
    sent = []
    return run(code, "", lambda _, text: sent.append(text)), "".join(sent)


@pytest.mark.parametrize(
    ("code", "state", "text"),
    [
        ("", "done", ""),
        ("1 + 1;", "done", ""),
        ("display(1); {'b': 1, 'a': 2}", "done", "1\n{'b': 1, 'a': 2}\n"),
        ("x = 1\nif x\n", "error", "Line 2\n    if x\n        ^\nSyntaxError: expected ':'\n"),
        ("raise SystemExit(3)", "error", "Line 1:\n    raise SystemExit(3)\nSystemExit: 3\n"),
    ],
)
def test_code_ends_as_in_a_notebook(code, state, text):
    assert outcome(code) == (state, text)


@pytest.mark.parametrize(
    "code",
    [
        "print('x' * 10**6)",
        "for i in range(10**4): print()",
        "def f(): f()\nf()",
        "class A:\n    def _repr_html_(self): return 'x' * 99\ndisplay(*[A()] * 999)",
    ],
)
def test_no_output_is_long(code):
    text = outcome(code)[1]
    assert len(text) < 21_000
    assert text.count("\n") < 310


def test_without_npm_an_exercise_points_to_its_notebook(built):
    body = article(built, SEQUEL)
    assert not body.select(".dl-exercise")
    assert "raise NotImplementedError" in body.select_one(".dl-for-notebook pre").text
    assert ((built / SEQUEL).parent / body.select_one(".dl-pointer a")["href"]).is_file()


@pytest.mark.parametrize(
    ("npm", "reason"), [(None, "not installed"), (sys.executable, "could not")]
)
def test_a_failed_download_is_one_line_and_is_not_kept(tmp_path, monkeypatch, capsys, npm, reason):
    monkeypatch.setattr(downloads, "ROOT", tmp_path)
    monkeypatch.setattr(shutil, "which", lambda _: npm)
    assert files.write_live_files(tmp_path / "html") == ""
    [line] = capsys.readouterr().out.splitlines()
    assert reason in line
    assert not downloads.downloads_folder().exists()


PARTS = ("node_modules", "python_stdlib.zip", "libraries.zip")


def fill(folder):
    for name in PARTS:
        (folder / name).touch()


@pytest.mark.parametrize("lost", PARTS)
def test_downloads_that_were_partly_deleted_are_fetched_again(tmp_path, monkeypatch, lost):
    compiled = []
    monkeypatch.setattr(downloads, "ROOT", tmp_path)
    monkeypatch.setattr(downloads, "_fill", fill)
    monkeypatch.setattr(downloads, "_run", lambda *command: compiled.append(command))
    (downloads.download() / lost).unlink()
    assert (downloads.download() / lost).exists()
    assert len(compiled) == 2


def test_compiling_that_failed_is_reported_and_tried_again(tmp_path, monkeypatch, capsys):
    failures = [None, "no memory", "no memory"]

    def run_node(*_):
        if failure := failures.pop():
            raise downloads.UnavailableError(failure)

    monkeypatch.setattr(downloads, "ROOT", tmp_path)
    monkeypatch.setattr(downloads, "_fill", fill)
    monkeypatch.setattr(downloads, "_run", run_node)
    for _ in range(4):
        assert downloads.download().exists()
    assert failures == []
    assert capsys.readouterr().out.count("slow to start: no memory") == 2


@pytest.mark.parametrize("name", ["python_stdlib.zip", "libraries.zip"])
def test_the_libraries_are_shipped_as_bytecode(site, name):
    with zipfile.ZipFile(site / files.FOLDER / name) as archive:
        suffixes = {entry.rpartition(".")[2] for entry in archive.namelist()}
    assert suffixes & {"py", "pyc"} == {"pyc"}


def test_a_site_without_python_is_built_again_once_it_can_have_it(built, tmp_path, monkeypatch):
    root = shutil.copytree(built.parents[1], tmp_path / "copy")
    site = root / "_build" / "html"
    monkeypatch.setattr(build, "build_site", lambda _: "built again")
    monkeypatch.setattr(files, "download", lambda: tmp_path)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert build.current_site(root, with_python=True) == site
    monkeypatch.setattr(shutil, "which", lambda name: name)
    assert build.current_site(root) == site
    assert build.current_site(root, with_python=True) == "built again"
    (site / files.FOLDER).mkdir()
    assert build.current_site(root, with_python=True) == site


def test_folded_checks_lie_in_a_closed_fold(built):
    [check] = article(built, SEQUEL).select("details.dl-checks:not([open]) .dl-identity")
    assert check.text == "Doubling: the new total equals twice the old"


def test_run_all_passes_an_untouched_stub_and_gives_no_answer_away(built):
    notebook = nbformat.read(built / "notebooks" / "02-sequel.ipynb", as_version=4)
    check = next(cell.source for cell in notebook.cells if "dl.judge" in cell.source)
    notebook.cells += map(nbformat.v4.new_code_cell, ["total = sum", check])
    run_notebook(notebook, {})
    *untouched, _, solved = [str(cell.outputs) for cell in notebook.cells if "outputs" in cell]
    assert "Not written yet" in untouched[-1]
    assert "the new total equals" in untouched[-3]
    assert "secret" not in "".join(untouched)
    assert "add up to 4000" in solved
    [solution] = [cell.source for cell in notebook.cells if "secret" in cell.source]
    assert solution.startswith("<details>")


@pytest.mark.parametrize(
    ("choices", "fault"),
    [
        ("- [ ] a\n\n  no\n- [ ] b\n\n  no", "before the right one"),
        ("- [x] a\n\n  yes\n- [ ] b", "no reason for choice B"),
    ],
)
def test_a_question_needs_one_right_choice_and_every_reason(choices, fault):
    with pytest.raises(BookError, match=fault):
        read_question(f"Which?\n\n{choices}")


def test_the_server_is_for_this_machine_and_a_busy_port_is_explained(tmp_path):
    with site_server(tmp_path, 0) as server:
        assert server.server_address[0] == "127.0.0.1"
        with pytest.raises(BookError, match="--port"):
            site_server(tmp_path, server.server_port)
