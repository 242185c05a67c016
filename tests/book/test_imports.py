"""Imports run one way: the course's tools use the book's, and each folder those before it."""

import ast

import pytest

from tools.shared.checkout import ROOT

FOLDERS = ["sources", "cells", "notebooks", "live", "html", "site", "slides", "browser"]


def imports(folder):
    for file in (ROOT / "tools" / "book" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from (start + name.name for name in node.names)


def test_the_books_tools_never_import_the_courses():
    names = set(imports(""))
    assert "tools.book.pages.Page" in names
    assert [name for name in names if name.startswith("tools.course")] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(folder):
    later = tuple(f"tools.book.{name}." for name in FOLDERS[FOLDERS.index(folder) + 1 :])
    assert [name for name in imports(folder) if name.startswith(later)] == []
