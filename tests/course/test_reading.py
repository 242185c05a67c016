"""However a notebook was edited or saved, its work is found. No test here needs a kernel."""

import ast
import io
import zipfile

import nbformat
import pytest
from nbgrader.utils import determine_grade, is_locked

from tests.course import students
from tests.course.cells import NAMES, cell_of, notebook_of
from tests.course.students import STUB, Work, edited, handout_of, lose_labels
from tools.course.handout.cells import grade_id
from tools.course.handout.code import statements
from tools.course.reading.files import Unreadable, copy_work
from tools.course.reading.versions import find_versions

A1 = "a1-exp3"
EDITS = [
    *([edit] for edit in students.IN_THE_EDITOR + students.WITH_LABELS + students.IN_SAVING),
    *([edit, lose_labels] for edit in students.IN_THE_EDITOR),
]


def read(work, folder):
    work.save(folder)
    [version], faults = find_versions(work.handout, folder, work.name)
    assert faults == []
    return version


def is_waiting(notebook, label):
    return determine_grade(cell_of(notebook, label))[0] is None


@pytest.mark.parametrize("edits", EDITS, ids=lambda edits: "+".join(it.__name__ for it in edits))
@pytest.mark.parametrize("name", NAMES)
def test_each_answer_is_found_and_each_locked_cell_is_as_released(name, edits, tmp_path):
    work = edited(name, *edits)
    notebook, released = read(work, tmp_path).notebook, work.handout.released
    nbformat.validate(notebook)
    known = [cell for cell in released.cells if grade_id(cell)]
    assert [grade_id(it) for it in notebook.cells if grade_id(it)] == list(map(grade_id, known))
    for cell in filter(is_locked, known):
        assert cell_of(notebook, grade_id(cell)) == cell
    for label, words in work.words.items():
        assert cell_of(notebook, label).source.strip() == words
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    present = {ast.dump(statement) for source in code for statement in statements(source)}
    for source in work.code.values():
        assert {ast.dump(statement) for statement in ast.parse(source).body} <= present


@pytest.mark.parametrize("name", NAMES)
def test_work_that_is_in_order_gets_no_remark(name, tmp_path):
    work = Work(name)
    assert read(work, tmp_path).remarks == []
    work.cells[:] = notebook_of(name).cells  # The instructor's own, with its hidden tests.
    assert read(work, tmp_path).remarks == []


@pytest.mark.parametrize("edits", [[], [lose_labels]])
@pytest.mark.parametrize("name", NAMES)
def test_a_blank_answer_gets_0_and_a_remark(name, edits, tmp_path):
    work = Work(name)
    first, second, third = work.words
    work[first]["source"], work[third]["source"] = STUB, f"{STUB}\n"
    for edit in edits:
        edit(work)
    version = read(work, tmp_path)
    assert [is_waiting(version.notebook, it) for it in (first, second, third)] == [
        False,
        True,
        False,
    ]
    assert f"there is no answer to '{third}'" in version.remarks


def in_the_question(work):
    work.question("post-room")["source"] += " It is d."


def over_the_question(work):
    question = work.question("post-room")
    question["source"] = question["source"].partition("\n")[0] + "\n\nEach counts d times."


def with_another_answer(work):
    work["wrong-denominator"]["source"] += "\n\n**Q2.** It is d."


def as_a_comment_on_the_explorer(work):
    work.cells[work.cells.index(work["wrong-denominator"]) - 2]["source"] += "\n# Q2: it is d."


def as_a_string_at_the_end(work):
    work.add("will-it-grade", '"""It is d."""')


def at_the_end(work):
    work.add("will-it-grade", "Question 2: it is d.", "markdown")


def as_a_calculation(work):
    work.add("post-room", "print(sum(delays))")


def on_paper(work):
    work.files = {f"{A1}.ipynb": work.text(), "scan.pdf": "%PDF"}


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (in_the_question, "text that was added to a question"),
        (over_the_question, "text that was added to a question"),
        (with_another_answer, "the answer to 'wrong-denominator'"),
        (as_a_comment_on_the_explorer, "the code after the tasks"),
        (as_a_string_at_the_end, "another cell"),
        (at_the_end, "another cell"),
        (as_a_calculation, "the code under its question"),
        (on_paper, "scan.pdf"),
    ],
)
def test_an_answer_that_may_be_elsewhere_waits_for_the_marker(edit, place, tmp_path):
    work = Work(A1)
    work["post-room"]["source"] = STUB
    edit(work)
    version = read(work, tmp_path)
    assert is_waiting(version.notebook, "post-room")
    assert version.remarks == [f"the cell 'post-room' is empty: look in {place}"]


def test_a_pasted_picture_is_kept(tmp_path):
    work, picture = Work(A1), {"a.png": {"image/png": "AAAA"}}
    work["post-room"].update(source="![](attachment:a.png)", attachments=picture)
    assert cell_of(read(work, tmp_path).notebook, "post-room").attachments == picture


def test_only_what_was_added_to_a_locked_cell_is_kept(tmp_path):
    work = Work(A1)
    work["set-up"]["source"] += "\nimport math\nnp = None"
    work["test-weights"]["source"] = "@cache\ndef helper(): pass\nassert True\ncheck(1, 1, '')"
    cells = read(work, tmp_path).notebook.cells
    own = [it.source for it in cells if not grade_id(it) and work.handout.is_own(it.source)]
    assert own == ["import math", "@cache\ndef helper(): pass"]


def test_a_zip_is_unpacked_but_nothing_leaves_its_folder(tmp_path):
    work, packed = Work(A1), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("work/mine.ipynb", work.text())
        archive.writestr("../outside.txt", "")
    work.files = {"work.zip": packed.getvalue(), "delaylearn/__init__.py": ""}
    work.save(tmp_path / "in")
    [fault] = copy_work(tmp_path / "in", tmp_path / "out")
    assert fault.startswith("../outside.txt is a link or leads out")
    assert sorted(it.name for it in tmp_path.iterdir()) == ["in", "out"]
    assert [it.name for it in (tmp_path / "out").iterdir()] == ["work"]
    assert find_versions(work.handout, tmp_path / "out", A1)[0][0].file.name == "mine.ipynb"


@pytest.mark.parametrize("edits", [[], [lose_labels]])
@pytest.mark.parametrize("other", NAMES[1:])
def test_another_assignment_is_refused(other, edits, tmp_path):
    edited(other, *edits).save(tmp_path)
    with pytest.raises(Unreadable, match="is it another notebook"):
        find_versions(handout_of(A1), tmp_path, A1)


@pytest.mark.parametrize("data", [b"[]", b'{"cells": 3}', b'{"cells": [{}]}'])
def test_json_that_is_no_notebook_is_refused(data, tmp_path):
    (tmp_path / f"{A1}.ipynb").write_bytes(data)
    with pytest.raises(Unreadable, match="not a notebook"):
        find_versions(handout_of(A1), tmp_path, A1)
