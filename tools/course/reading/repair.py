"""Put a student's work into the released notebook, whatever they deleted, copied or moved."""

import ast
import copy

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from nbgrader.utils import is_grade, is_solution

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import bound, defined, mentioned, parse, statements
from tools.course.handout.handout import Handout
from tools.course.handout.sources import LAST_CELL
from tools.course.reading.matching import Piece, code_of, fitness
from tools.course.reading.written import place_written

_MISSING = "# This answer cell was missing from the submission. The answer may be in a cell nearby."


def repair(
    handout: Handout, pieces: list[Piece], other_files: list[str]
) -> tuple[NotebookNode, list[str]]:
    """The cells that nbgrader knows, once each and in order, with the student's own between them.

    Also returns remarks on what was mended. `other_files` are files that could hold an answer.
    """
    given = handout.released.cells
    known = {number: copy.deepcopy(it) for number, it in enumerate(given) if grade_id(it)}
    remarks = []
    if known and not any(piece.is_labelled for piece in pieces):
        remarks.append("the cells had lost their labels, and were recognised by their text")
    for number, cell in enumerate(given):
        copies = [piece for piece in pieces if piece.origin == number]
        if len(copies) > 1 and number in known:
            remarks.append(f"the cell '{grade_id(cell)}' was copied or split, and counts once")
        if is_solution(cell) and not is_grade(cell):
            _keep_best_copy(handout, pieces, copies, str(grade_id(cell)))
        elif not is_solution(cell) and (number in known or cell.get("id") == LAST_CELL):
            remarks += _keep_additions(handout, cell, pieces, copies)
    remarks += place_written(handout, pieces, other_files)
    for number, cell in known.items():
        remarks += _fill(handout, cell, next((it for it in pieces if it.origin == number), None))
    return NotebookNode(handout.released, cells=_in_order(known, pieces)), remarks


def _keep_best_copy(handout: Handout, pieces: list[Piece], copies: list[Piece], name: str) -> None:
    """The other copies become the student's own cells. A stub would replace their answer."""
    for piece in sorted(copies, key=lambda it: fitness(handout, name, it.cell), reverse=True)[1:]:
        piece.origin = None
        if not handout.is_own(piece.cell.source):
            pieces.remove(piece)


def _keep_additions(
    handout: Handout, given: NotebookNode, pieces: list[Piece], copies: list[Piece]
) -> list[str]:
    """A locked cell is restored, but what a student added to it becomes a cell of their own."""
    remarks = []
    for piece in copies:
        if added := _additions(handout, given, piece.cell):
            is_code = given.cell_type == "code" and (
                piece.cell.cell_type == "code" or statements(added)
            )
            cell = new_code_cell(added) if is_code else NotebookNode(piece.cell, source=added)
            # A test may need what was added to it, and what was added to the set-up may need that.
            pieces.insert(pieces.index(piece) + (not is_test(given)), Piece(cell))
            name = grade_id(given) or LAST_CELL
            remarks = [f"what was added to the cell '{name}' was moved to a cell of its own"]
    for piece in copies[1:] if grade_id(given) else copies:
        pieces.remove(piece)
    return remarks


def _additions(handout: Handout, given: NotebookNode, cell: NotebookNode) -> str:
    if cell.source == given.source:
        return ""
    parsed = parse(code_of(cell)) if given.cell_type == "code" else None
    if parsed is None:
        old = {line.strip() for line in given.source.splitlines()}
        return "\n".join(line for line in cell.source.splitlines() if line.strip() not in old)
    tree, lines = parsed
    whole = handout.sources.get(str(grade_id(given)), "")
    ours = set(map(ast.dump, statements(given.source) + statements(whole)))
    kept: set[int] = set()
    for statement in tree.body:
        if ast.dump(statement) not in ours and not _is_edit(statement, given):
            first = min(it.lineno for it in [statement, *getattr(statement, "decorator_list", [])])
            kept.update(range(first - 1, statement.end_lineno or first))
    return "\n".join(lines[number] for number in sorted(kept))


def _is_edit(statement: ast.stmt, given: NotebookNode) -> bool:
    """Whether it is another version of one of the cell's own statements, or a check."""
    names, ours = set(bound(statement)), defined(given.source)
    if names and not isinstance(statement, ast.With | ast.For):
        return names <= ours
    is_text = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    checkers = {"check", "own_work", "print", *(ours if is_test(given) else ())}
    is_check = bool(mentioned(statement) & checkers)
    return is_text or is_check or isinstance(statement, ast.Assert | ast.Pass)


def _fill(handout: Handout, cell: NotebookNode, piece: Piece | None) -> list[str]:
    """Give one of nbgrader's cells the student's answer, if it is for one."""
    if piece is None:
        if is_solution(cell):  # Not the stub, which would replace a function defined elsewhere.
            cell.source = _MISSING
        return [f"the cell '{grade_id(cell)}' was deleted or merged, and has been put back"]
    if not is_solution(cell):
        return []
    if "attachments" in piece.cell and cell.cell_type == "markdown":
        cell.attachments = piece.cell.attachments
    if handout.is_own(piece.cell.source) or not piece.cell.source.strip():
        cell.source = code_of(piece.cell) if cell.cell_type == "code" else piece.cell.source
    if piece.cell.cell_type != cell.cell_type:
        return [f"the cell '{grade_id(cell)}' was turned back into {cell.cell_type}"]
    return []


def _in_order(known: dict[int, NotebookNode], pieces: list[Piece]) -> list[NotebookNode]:
    following: dict[int | None, list[NotebookNode]] = {number: [] for number in (None, *known)}
    last = None
    for place, piece in enumerate(pieces):
        if piece.origin in known:
            last = piece.origin
        else:
            following[last].append(NotebookNode(piece.cell, id=f"own-cell-{place}"))
    present, cells = {piece.origin for piece in pieces}, following[None]
    for number, cell in known.items():
        # A restored set-up cell goes before the student's own cells, which may need it. A restored
        # test goes after them, since it may need them.
        is_early = number not in present and not is_solution(cell) and not is_test(cell)
        place = _after_last_known(cells) if is_early else len(cells)
        cells[place:place] = [cell, *following[number]]
    return cells


def _after_last_known(cells: list[NotebookNode]) -> int:
    return max((number + 1 for number, cell in enumerate(cells) if grade_id(cell)), default=0)
