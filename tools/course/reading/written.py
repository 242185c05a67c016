"""Find the answers that are marked by hand. One is called blank only if it can be nowhere else."""

import ast
import re
from collections import Counter

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader.utils import is_grade, is_solution

from tools.course.handout.cells import grade_id, is_test
from tools.course.handout.code import statements
from tools.course.handout.handout import Handout
from tools.course.reading.matching import Piece

#: It starts a note that grading puts among a student's answers.
FROM_GRADING = "From grading:"
_COMMENT = re.compile(r"# *(\S.*\S)")


def place_written(handout: Handout, pieces: list[Piece], other_files: list[str]) -> list[str]:
    """Leave one piece for each such answer, and return a remark on each that was not in place."""
    given, remarks = handout.released.cells, []
    numbers = [n for n, cell in enumerate(given) if is_solution(cell) and is_grade(cell)]
    for number in numbers:
        _keep_one_copy(handout, pieces, number)
    blank = []
    for number in numbers:
        own = _piece_of(pieces, number)
        if own and _is_written(handout, own.cell):
            continue
        is_code = given[number].cell_type == "code"
        nearby = [it for it in _below(pieces, number) if _is_written(handout, it.cell)]
        if found := next((it for it in nearby if _is_words(it.cell) != is_code), None):
            if own:
                pieces.remove(own)
            found.origin = number
            # Where labels are lost every answer is found in this way, and that is said once.
            if own:
                remarks.append(f"the answer to '{grade_id(given[number])}' was in a new cell")
        else:
            blank.append(number)
    elsewhere = _elsewhere(handout, pieces, numbers, other_files)
    for number in blank:
        place = elsewhere or _in_another_answer(handout, pieces, numbers, number)
        remarks.append(_leave_blank(handout, pieces, number, place))
    return remarks


def _keep_one_copy(handout: Handout, pieces: list[Piece], number: int) -> None:
    """A copy may have been used for another question, so the others become the student's own."""
    below = _below(pieces, number, with_copies=True)
    stub = handout.released.cells[number].source.strip()
    copies = [it for it in pieces if it.origin == number]
    copies = copies or [it for it in below if it.cell.source.strip() == stub]
    copies.sort(key=lambda it: (it not in below, not _is_written(handout, it.cell)))
    for piece in copies:
        piece.origin = number if piece is copies[0] else None
        if piece.origin is None and not _is_written(handout, piece.cell):
            pieces.remove(piece)


def _piece_of(pieces: list[Piece], number: int) -> Piece | None:
    return next((piece for piece in pieces if piece.origin == number), None)


def _below(pieces: list[Piece], number: int, with_copies: bool = False) -> list[Piece]:
    """The student's own cells between an answer's question and the next handed-out cell."""
    start = _piece_of(pieces, number - 1) or _piece_of(pieces, number)
    if start is None:
        return []
    found = []
    for piece in pieces[pieces.index(start) + (start.origin != number) :]:
        if piece.origin not in (None, number, number - 1):
            break
        if piece.origin is None or (with_copies and piece.origin == number):
            found.append(piece)
    return found


def _is_written(handout: Handout, cell: NotebookNode) -> bool:
    return handout.is_own(cell.source) or "attachments" in cell


def _is_words(cell: NotebookNode) -> bool:
    """Text counts in a cell of code too, if it is all comments and strings, or is not Python."""
    return cell.cell_type != "code" or all(
        isinstance(it, ast.Expr) and isinstance(it.value, ast.Constant)
        for it in statements(cell.source)
    )


def _elsewhere(
    handout: Handout, pieces: list[Piece], numbers: list[int], other_files: list[str]
) -> str:
    """Where an answer that is not under its question could be."""
    for piece in pieces:
        if piece.origin is None:
            if _is_written(handout, piece.cell) and _is_words(piece.cell):
                return "another cell"
        elif not is_solution(given := handout.released.cells[piece.origin]):
            ours, theirs = _words(given), _words(piece.cell)
            # An answer may be typed over its question. Other text may be of an older handout.
            is_question = piece.origin + 1 in numbers
            is_added_to = bool(theirs - ours) if is_question else theirs.total() > ours.total()
            if is_added_to and given.cell_type == "markdown":
                return "text that was added to a question"
    tests = [n for n, cell in enumerate(handout.released.cells) if is_test(cell)]
    comments = {it for cell in handout.released.cells for it in _COMMENT.findall(cell.source)}
    for piece in reversed(pieces):
        if piece.origin is not None and piece.origin <= max(tests, default=-1):
            break
        if piece.cell.cell_type == "code" and set(_COMMENT.findall(piece.cell.source)) - comments:
            return "the code after the tasks"
    return ", ".join(other_files)


def _words(cell: NotebookNode) -> Counter[str]:
    return Counter(re.findall(r"\w+", cell.source))


def _in_another_answer(
    handout: Handout, pieces: list[Piece], numbers: list[int], blank: int
) -> str:
    """The answer that names this question, as when all of them were written into one cell."""
    named = re.compile(rf"(?i)\bq(uestion)? ?{numbers.index(blank) + 1}\b")
    for piece in pieces:
        if piece.origin in numbers and named.search(piece.cell.source):
            return f"the answer to '{grade_id(handout.released.cells[piece.origin])}'"
    return ""


def _leave_blank(handout: Handout, pieces: list[Piece], number: int, elsewhere: str) -> str:
    """nbgrader gives 0 to an unchanged cell. Any other text makes it wait for a mark."""
    given, own = handout.released.cells[number], _piece_of(pieces, number)
    if any(_is_written(handout, it.cell) for it in _below(pieces, number)):
        elsewhere = "the code under its question"
    if own and not elsewhere:
        own.cell.source = given.source
        return f"there is no answer to '{grade_id(given)}'"
    note = f"is {'empty' if own else 'missing'}: look in {elsewhere or 'the cells nearby'}"
    if given.cell_type == "code":
        cell = new_code_cell(f"# {FROM_GRADING} this answer's cell {note}.")
    else:
        cell = new_markdown_cell(f"    {FROM_GRADING} this answer's cell {note}.")
    if own:
        own.cell = cell
    else:
        question = _piece_of(pieces, number - 1)
        pieces.insert(pieces.index(question) + 1 if question else len(pieces), Piece(cell, number))
    return f"the cell '{grade_id(given)}' {note}"
