"""Signs in a submission that a test's 0 may be wrong. They can flag it, and never earn a point."""

import ast
from dataclasses import dataclass
from pathlib import Path

from nbgrader.utils import is_grade

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import definitions, statements
from tools.course.handout.handout import Handout
from tools.course.reading.matching import Piece

_MOST_SCRIPT_BYTES = 2**20


@dataclass
class Clues:
    """What a submission shows, apart from the code that is run."""

    passed: set[str]  # The tests that were saved unchanged, with an output that says they pass.
    unrun: dict[str, str]  # Where a function or class is written, other than in a cell of code.


def find_clues(handout: Handout, pieces: list[Piece], scripts: list[Path]) -> Clues:
    """From a student's cells as they were saved, and the `scripts` that came with them."""
    passing = [_dumped(it.cell.source) for it in pieces if it.has_passed]
    tests = filter(is_test, handout.released.cells)
    passed = {str(grade_id(t)) for t in tests if any(_dumped(t.source) <= it for it in passing)}
    unrun: dict[str, str] = {}
    for file in scripts:
        with file.open("rb") as stream:
            text = stream.read(_MOST_SCRIPT_BYTES).decode("utf-8-sig", "replace")
        unrun |= dict.fromkeys(definitions(text), file.name)
    for piece in pieces:
        is_marked = piece.origin is not None and is_grade(handout.released.cells[piece.origin])
        if handout.is_own(piece.cell.source) and (piece.cell.cell_type != "code" or is_marked):
            unrun |= dict.fromkeys(definitions(piece.cell.source), "a cell of text")
    return Clues(passed, unrun)


def _dumped(source: str) -> set[str]:
    return set(map(ast.dump, statements(source)))
