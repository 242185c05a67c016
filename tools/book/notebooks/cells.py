"""A page's cells in a notebook, where Run All must give no answer away."""

import itertools
from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.book.notebooks.markdown import Writer
from tools.book.notebooks.places import STARTS_CELL
from tools.book.sources.blocks import Block
from tools.book.sources.exercises import CodingExercise, coding_exercises
from tools.book.sources.labels import ParsedPage

_FOLDING_TAGS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
_CLOSING = {"solution-start": "solution-end", "checks-start": "checks-end"}
_HOLD_CODE = {"your-code", "workbench", *_CLOSING}

#: A code cell, or a block of Markdown.
_Part = NotebookNode | Block


def page_cells(parsed: ParsedPage, writer: Writer) -> Iterator[NotebookNode]:
    """The cells in order. Text starts a new cell after code, and where another page links to it."""
    exercises, parts = coding_exercises(parsed), _parts(parsed)
    text: list[Block] = []
    for part in parts:
        if isinstance(part, Block) and part.kind not in _HOLD_CODE:
            if STARTS_CELL in part.options:
                yield from _markdown(text, writer)
                text = []
            text.append(part)
            continue
        yield from _markdown(text, writer)
        text = []
        if not isinstance(part, Block):
            is_folded = not _FOLDING_TAGS.isdisjoint(part.metadata.get("tags", []))
            yield _folded(part.source) if is_folded else new_code_cell(part.source)
        elif part.kind == "your-code":
            yield from _exercise(exercises[part.argument], writer)
        elif part.kind == "workbench":
            yield from _examples(part)
        elif part.kind == "solution-start":
            yield _solution(writer.solution_title(part), _up_to_its_end(part, parts), writer)
        else:
            yield from _checks(part.argument, _up_to_its_end(part, parts), writer)
    yield from _markdown(text, writer)


def _parts(parsed: ParsedPage) -> Iterator[_Part]:
    for cell, blocks in parsed.cells:
        if cell.cell_type == "code":
            yield cell
        yield from blocks
        yield Block("text")  # A blank line, so that two cells' paragraphs stay apart.


def _up_to_its_end(start: Block, parts: Iterator[_Part]) -> list[_Part]:
    end = _CLOSING[start.kind]
    return list(itertools.takewhile(lambda p: not isinstance(p, Block) or p.kind != end, parts))


def _markdown(blocks: list[Block], writer: Writer) -> list[NotebookNode]:
    if not (text := writer.write(blocks).strip()):
        return []
    name = blocks[0].options.get(STARTS_CELL)
    return [new_markdown_cell(text, metadata={STARTS_CELL: name} if name else {})]


def _folded(code: str) -> NotebookNode:
    # Jupyter folds a cell by the first key, and Colab by the second.
    return new_code_cell(code, metadata={"jupyter": {"source_hidden": True}, "cellView": "form"})


def _exercise(exercise: CodingExercise, writer: Writer) -> Iterator[NotebookNode]:
    yield new_code_cell(exercise.stub)
    hint = writer.box("Hint", writer.write(exercise.hint.children), folded=True)
    how = "Write your answer in the cell above and run it. Then run the folded cell below."
    yield new_markdown_cell(f"{how}\n\n{hint}")
    yield _folded(exercise.check)


def _examples(workbench: Block) -> Iterator[NotebookNode]:
    for example in workbench.children:
        if example.kind == "example":
            yield new_markdown_cell(f"**{example.argument}**")
            yield new_code_cell(example.text)


def _solution(title: str, parts: list[_Part], writer: Writer) -> NotebookNode:
    """One fold, in which the code is text that does not run."""
    blocks = [
        part if isinstance(part, Block) else Block("code", part.source, "python") for part in parts
    ]
    body = writer.write(blocks)
    if not all(isinstance(part, Block) for part in parts):
        body += "\n\n*To see what this code prints or draws, copy it into a new cell and run it.*"
    return new_markdown_cell(writer.box(title, body, folded=True))


def _checks(title: str, parts: list[_Part], writer: Writer) -> Iterator[NotebookNode]:
    """No box can hold a cell, so the text is one fold, and the code one folded cell after it."""
    text = writer.write([part for part in parts if isinstance(part, Block)]).strip()
    yield new_markdown_cell(writer.box(title, text, folded=True) if text else f"**{title}**")
    if code := [part.source for part in parts if not isinstance(part, Block)]:
        yield _folded("\n\n".join(code))
