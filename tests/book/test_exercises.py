"""Every coding exercise passes its answer, and fails its stub and its mistakes."""

import html
import re

import matplotlib.pyplot as plt
import pytest

from tools.book.live.runner import run
from tools.book.pages import list_pages
from tools.book.sources.exercises import coding_exercises, read_question
from tools.book.sources.labels import parse_page
from tools.shared.checkout import ROOT

CHAPTERS = {page.stem: parse_page(page) for page in list_pages(ROOT) if page.chapter}
each_chapter = pytest.mark.parametrize("stem", CHAPTERS)


def outcome(code, exercise):
    """The state, and all that the reader would read."""
    sent = []
    state = run(code, exercise.check, lambda _, text: sent.append(text))
    plt.close("all")
    text = re.sub(r"<(script|style).*?</\1>|<[^>]*>", "", "".join(sent), flags=re.S)
    return state, html.unescape(text)


@each_chapter
def test_a_check_passes_the_answer_alone(stem):
    for label, exercise in coding_exercises(CHAPTERS[stem]).items():
        state, text = outcome(exercise.answer, exercise)
        assert state == "passed", f"{label}: {text}"
        assert "Warning" not in text, f"{label}: {text}"
        state, text = outcome(exercise.stub, exercise)
        assert (state, text[:15]) == ("failed", "Not written yet"), f"{label}: {text}"
        assert len(exercise.mistakes) >= 2, label
        for words, code in exercise.mistakes:
            state, text = outcome(code, exercise)
            assert state == "failed", f"{label}, {words}: {text}"
            assert words.lower() in text.lower(), f"{label}: {text}"


@each_chapter
def test_every_exercise_that_asks_for_code_has_a_stub(stem):
    exercises = [block for block in CHAPTERS[stem].blocks if block.kind == "exercise"]
    asking = {block.label for block in exercises if re.match(r"\*[^*]*code\b", block.text, re.I)}
    coding = coding_exercises(CHAPTERS[stem])
    assert asking == set(coding)
    assert any(not exercise.needs for exercise in coding.values())


@each_chapter
def test_a_chapter_has_three_to_five_quick_questions(stem):
    blocks = [block for block in CHAPTERS[stem].blocks if block.kind == "question"]
    assert 3 <= len([read_question(block.text) for block in blocks]) <= 5


def test_most_exercises_run_in_the_page():
    exercises = [e for parsed in CHAPTERS.values() for e in coding_exercises(parsed).values()]
    assert sum(not exercise.needs for exercise in exercises) >= 28
