"""What the docs promise about the code's layout, and their examples."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imported_by(folder):
    for file in (ROOT / "delaylearn" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_architecture_lists_every_folder():
    assert set(LAYERS) == {f.parent.name for f in (ROOT / "delaylearn").glob("*/__init__.py")}


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_imports_only_from_those_above_it(folder):
    used = {name.split(".")[1] for name in imported_by(folder) if name.startswith("delaylearn.")}
    assert used <= set(LAYERS[: LAYERS.index(folder) + 1])


def test_no_learner_imports_the_problem():
    assert not [name for name in imported_by("learners") if ".model.problem" in name]


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_manual_links_to_files_that_exist(page):
    prose = re.sub(r"(`+).*?\1", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\(([^)#:]+)[#)]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_examples_of_a_learner_and_an_estimator_play(capsys):
    text = (ROOT / "docs/adding-a-learner.md").read_text("utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.S)), {})
    assert "Run(ShortSighted, K=1000, D=10000" in capsys.readouterr().out


@pytest.mark.parametrize("folder", ["book", "course", "shared"])
def test_the_tools_have_only_the_shared_folder_in_common(folder):
    files = [it for it in (ROOT / "tools" / folder).rglob("*") if it.suffix in (".py", ".sh")]
    text = "".join(file.read_text("utf-8") for file in files)
    assert set(re.findall(r"(?:from|import) tools(?:\.| import )(\w+)", text)) <= {folder, "shared"}
