"""Tell which handed-out cell each of a student's cells came from, if any did."""

import ast
import functools
import re
from collections import Counter
from dataclasses import dataclass

from nbformat import NotebookNode
from nbgrader.utils import is_solution

from tools.course.handout.cells import grade_id
from tools.course.handout.code import defined, parse, statements
from tools.course.handout.finishing import LAST_CELL_MARK
from tools.course.handout.handout import Handout

_ALIKE = 0.8
_FENCED = re.compile(r"\s*```\w*\n(.*?)```\s*", re.DOTALL)


@dataclass(eq=False)
class Piece:
    """A student's cell. `origin` is the number of the released cell that it came from."""

    cell: NotebookNode
    origin: int | None = None
    is_labelled: bool = False
    has_passed: bool = False  # So its saved output says.


def match(handout: Handout, cells: list[NotebookNode]) -> list[Piece]:
    """Go by a cell's label if it has one, then by its text, then by what it defines."""
    given = handout.released.cells
    numbers = {name: number for number, cell in enumerate(given) if (name := grade_id(cell))}
    origins = [numbers.get(cell.metadata.pop("label")) for cell in cells]
    pairs = zip(cells, origins, strict=True)
    pieces = _rejoin(
        [Piece(it, n, n is not None, it.metadata.pop("has_passed")) for it, n in pairs]
    )
    last = next((n for n, cell in enumerate(given) if LAST_CELL_MARK in cell.source), None)
    for piece in pieces:  # It may be of another version of the handout, and look quite different.
        if piece.origin is None and LAST_CELL_MARK in piece.cell.source:
            piece.origin = last
    labelled = {piece.origin for piece in pieces}
    fixed = {n: it for n, it in enumerate(given) if n not in labelled and not is_solution(it)}
    for piece in pieces:
        if piece.origin is None:
            likeness = {number: _likeness(cell, piece.cell) for number, cell in fixed.items()}
            if likeness and likeness[best := max(likeness, key=likeness.__getitem__)] >= _ALIKE:
                piece.origin = best
    for number, cell in fixed.items():
        if cell.cell_type == "markdown":  # An answer may repeat the heading of its question.
            copies = [it for it in pieces if it.origin == number]
            copies.sort(key=lambda it: -_likeness(cell, it.cell))
            for piece in copies[1:]:
                piece.origin = None if handout.is_own(piece.cell.source) else number
    for name, names in handout.names.items():
        if numbers[name] not in labelled:
            found = [it for it in pieces if it.origin is None and defined(code_of(it.cell)) & names]
            if found:
                max(found, key=lambda it: fitness(handout, name, it.cell)).origin = numbers[name]
    return pieces


def fitness(handout: Handout, name: str, cell: NotebookNode) -> tuple[bool, bool, bool]:
    """A key by which the best candidate for the answer of code called `name` is largest."""
    is_own = handout.is_own(cell.source)
    defines = bool(defined(code_of(cell)) & handout.names.get(name, frozenset()))
    return is_own and defines, is_own, cell.cell_type == "code"


def code_of(cell: NotebookNode) -> str:
    """The cell's text, without the fence that code may have gained as Markdown."""
    fenced = _FENCED.fullmatch(cell.source)
    return str(fenced[1] if fenced else cell.source)


def _rejoin(pieces: list[Piece]) -> list[Piece]:
    """Put together a cell that was split in the middle of a class or a function."""
    joined: list[Piece] = []
    for piece in pieces:
        if joined and _continues(joined[-1], piece):
            joined[-1].cell.source += "\n" + piece.cell.source
            if joined[-1].origin is None:
                joined[-1].origin = piece.origin
        else:
            joined.append(piece)
    return joined


def _continues(first: Piece, second: Piece) -> bool:
    start, rest = first.cell.source, second.cell.source
    return (
        first.cell.cell_type == second.cell.cell_type == "code"
        and len({first.origin, second.origin} - {None}) < 2
        and (rest.lstrip("\n").startswith((" ", "\t")) or not parse(start))
        and bool(statements(f"{start}\n{rest}"))
        and not (parse(start) and _stands_alone(rest))
    )


def _stands_alone(source: str) -> bool:
    """Whether it is a function or class that was pasted with an indent, which IPython ignores."""
    body = statements(source)
    return (
        bool(body)
        and isinstance(body[0], ast.FunctionDef | ast.ClassDef)
        and not any(isinstance(it, ast.Return) for it in body)
        and not re.match(r"\s*(@.*\s*)*def \w+\(\s*(self|cls)\b", source)
    )


def _likeness(given: NotebookNode, cell: NotebookNode) -> float:
    is_text = given.cell_type == "markdown" and cell.cell_type != "code"
    return _compare(given.source, cell.source, is_text)


@functools.lru_cache(maxsize=2**14)  # A class hands in the same cells over and over.
def _compare(given: str, source: str, is_text: bool) -> float:
    """About the share of words in common. Text that was only added to counts as alike."""
    ours, theirs = _words(given), _words(source)
    if not ours or not theirs:
        return 0
    shared = 2 * (Counter(ours) & Counter(theirs)).total() / (len(ours) + len(theirs))
    heading = given.partition("\n")[0].strip()
    is_headed = heading.startswith("#") and source.partition("\n")[0].strip() == heading
    if is_text and (is_headed or theirs[: len(ours)] == ours):
        return max(shared, _ALIKE)
    return shared


@functools.lru_cache(maxsize=1024)
def _words(source: str) -> list[str]:
    return re.findall(r"\w+", source)
