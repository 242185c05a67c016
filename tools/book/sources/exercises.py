"""A page's coding exercises and quick questions, read once for the site, notebooks and tests."""

import re
import textwrap
from dataclasses import dataclass

from tools.book.pages import BookError
from tools.book.sources.blocks import Block, walk
from tools.book.sources.labels import ParsedPage

_CHECK = """\
# Run this cell to check your answer.
import numpy as np

import delaylearn as dl


def check_answer(expect, require):
{body}


dl.judge(check_answer)"""
_CHOICE = re.compile(r"^- \[([ x])\] ", re.MULTILINE)
LETTERS = "ABCD"


@dataclass(frozen=True)
class CodingExercise:
    """The parts of `{your-code}`, and the first cell of the exercise's solution.

    Attributes:
        check: A whole cell, whose last line gives the verdict.
        needs: The libraries that keep the exercise out of the page, in words. Mostly empty.
        mistakes: Wrong answers for the tests, each after words that the check must say of it.
    """

    label: str
    stub: str
    hint: Block
    check: str
    answer: str
    needs: str
    mistakes: list[tuple[str, str]]


@dataclass(frozen=True)
class Choice:
    """One answer to a quick question, and why it is right or wrong."""

    letter: str
    text: str
    is_right: bool
    reason: str

    @property
    def verdict(self) -> str:
        """What stands before the reason."""
        return f"{self.letter} is {'right' if self.is_right else 'not right'}."


def coding_exercises(parsed: ParsedPage) -> dict[str, CodingExercise]:
    """The page's coding exercises, by label."""
    answers: dict[str, str] = {}
    blocks, solving = [], ""
    for cell, in_cell in parsed.cells:
        if cell.cell_type == "code" and solving:
            answers.setdefault(solving, cell.source)
        for block in walk(in_cell):
            if block.kind == "your-code":
                blocks.append(block)
            elif block.kind in ("solution-start", "solution-end"):
                solving = block.argument
    return {block.argument: _exercise(block, answers.get(block.argument)) for block in blocks}


def _exercise(block: Block, answer: str | None) -> CodingExercise:
    label, parts = block.argument, [part for part in block.children if part.text.strip()]
    kinds = [part.kind for part in parts]
    if kinds[:3] != ["stub", "hint", "check"] or set(kinds[3:]) - {"mistake"}:
        raise BookError(
            f"{{your-code}} {label} holds {', '.join(kinds)}. "
            "Give a stub, a hint, a check, and then mistakes."
        )
    if answer is None:
        raise BookError(f"{label} has no answer. Put it in the first cell of its solution.")
    stub, hint, check, *mistakes = parts
    return CodingExercise(
        label,
        stub.text,
        hint,
        _CHECK.format(body=textwrap.indent(check.text, "    ")),
        answer,
        block.options.get("needs", ""),
        [(mistake.argument, _mistaken(answer, mistake, label)) for mistake in mistakes],
    )


def _mistaken(answer: str, mistake: Block, label: str) -> str:
    lines = mistake.text.split("\n")
    old, new = ("\n".join(line[2:] for line in lines if line[:1] == sign) for sign in "-+")
    if answer.count(old) != 1:
        raise BookError(
            f"A mistake of {label} replaces {old!r}, which the answer holds {answer.count(old)} "
            "times. Give text that it holds once."
        )
    return answer.replace(old, new)


def read_question(text: str) -> tuple[str, list[Choice]]:
    """The prompt and the choices of a `{question}`."""
    prompt, *rest = _CHOICE.split(text)
    marks, items = rest[::2], rest[1::2]
    name = f"The question {prompt.strip()[:50]!r}"
    if not 2 <= len(items) <= len(LETTERS) or marks.count("x") != 1:
        raise BookError(f"{name} needs two to four choices, with `- [x]` before the right one.")
    choices = []
    for letter, mark, item in zip(LETTERS, marks, items, strict=False):
        choice, _, reason = textwrap.dedent(f"  {item}").partition("\n\n")
        if not reason.strip():
            raise BookError(f"{name} has no reason for choice {letter}. Add it as a paragraph.")
        choices.append(Choice(letter, choice.replace("\n", " "), mark == "x", reason.strip()))
    return prompt.strip(), choices
