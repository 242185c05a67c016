"""A full solution to any of the book's assignments, and what students and editors do to one."""

import ast
import copy
import functools
import json
import re

import jupytext
import nbformat
from nbconvert import PythonExporter
from nbgrader.utils import is_solution

from tests.course.cells import notebook_of
from tools.course.handout.cells import grade_id
from tools.course.handout.handout import Handout
from tools.course.handout.sources import student_notebook

STUB = "YOUR ANSWER HERE"
_EXPORTER = PythonExporter()


@functools.cache
def handout_of(name):
    return Handout(student_notebook(notebook_of(name)), notebook_of(name))


class Work:
    """The released notebook with the model's code, and a sentence under each question."""

    def __init__(self, name):
        self.name, self.handout, self.files = name, handout_of(name), {}
        self.notebook = json.loads(json.dumps(self.handout.released))
        self.cells, self.code, self.words = self.notebook["cells"], {}, {}
        for cell in filter(is_solution, notebook_of(name).cells):
            if cell.cell_type == "code":
                self.code[grade_id(cell)] = re.sub(r"\n.*(BEGIN|END) SOLUTION.*", "", cell.source)
            else:
                self.words[grade_id(cell)] = f"My café's view of {grade_id(cell)}: $c q^k$."
        for label, source in (self.code | self.words).items():
            self[label]["source"] = source

    def __getitem__(self, label):
        return next(cell for cell in self.cells if cell.get("id") == label)

    def add(self, label, source, kind="code", offset=1):
        cell = {"cell_type": kind, "id": f"new{len(self.cells)}", "metadata": {}, "source": source}
        cell |= {"outputs": [], "execution_count": None} if kind == "code" else {}
        self.cells.insert(self.cells.index(self[label]) + offset, cell)

    def stub(self, label):
        return next(cell.source for cell in self.handout.released.cells if cell.id == label)

    def question(self, label):
        return self.cells[self.cells.index(self[label]) - 1]

    def text(self):
        return json.dumps(self.notebook, ensure_ascii=False)

    def save(self, folder):
        for file, data in (self.files or {f"{self.name}.ipynb": self.text()}).items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(data if isinstance(data, bytes) else data.encode())


def lose_metadata(work):
    for cell in work.cells:
        cell["metadata"] = {}


def lose_labels(work):
    lose_metadata(work)
    for number, cell in enumerate(work.cells):
        cell["id"] = f"x{number}"


def answer_in_new_cells(work):
    for label, source in (work.code | work.words).items():
        work.add(label, source, work[label]["cell_type"])
        work[label]["source"] = work.stub(label)


def answer_above_the_stubs(work):
    for label, source in (work.code | work.words).items():
        work.add(label, source, work[label]["cell_type"], offset=0)
        work[label]["source"] = work.stub(label)


def repeat_the_headings(work):
    for label, words in work.words.items():
        work.words[label] = work.question(label)["source"].partition("\n")[0] + f"\n\n{words}"
        work.add(label, work.words[label], "markdown")
        work[label]["source"] = STUB


def retype(work):
    for label, source in (work.code | work.words).items():
        work.add(label, source, work[label]["cell_type"])
        work.cells.remove(work[label])


def change_kinds(work):
    for number, label in enumerate(work.code):
        work[label]["cell_type"] = ("raw", "markdown")[number % 2]
    for label in work.words:
        work[label]["cell_type"] = "code"


def fence_the_code(work):
    for label, source in work.code.items():
        work[label].update(cell_type="markdown", source=f"```python\n{source}\n```")


def split(work):
    """Before the last statement of a function, or the last method of a class."""
    for label, source in work.code.items():
        lines, cut = source.splitlines(), ast.parse(source).body[-1].body[-1].lineno - 1
        work[label]["source"] = "\n".join(lines[:cut])
        work.add(label, "\n".join(lines[cut:]))


def merge_into_the_answers(work):
    for label in work.code:
        work[label]["source"] += "\n\n" + work[f"test-{label}"]["source"]
        work.cells.remove(work[f"test-{label}"])


def merge_into_the_tests(work):
    for label, source in work.code.items():
        work[f"test-{label}"]["source"] = f"{source}\n\n{work[f'test-{label}']['source']}"
        work.cells.remove(work[label])


def duplicate(work):
    work.cells[:] = [copy.deepcopy(cell) for cell in work.cells for _ in range(2)]


def paste_the_stubs_below(work):
    for label in work.code | work.words:
        stub = work[label] | {"source": work.stub(label)}
        work.cells.insert(work.cells.index(work[label]) + 1, stub)


def move_the_tests_up(work):
    work.cells.sort(key=lambda cell: not cell["id"].startswith("test-"))


def reverse(work):
    work.cells.reverse()


def delete_all_but_the_answers(work):
    work.cells[:] = [work[label] for label in work.code | work.words]


def reuse_one_answer_cell(work):
    first, *others = work.words
    for label in others:
        work[label].update(metadata=work[first]["metadata"], id=f"copy-{label}")


def rename(work):
    work.files = {f"Zoë's/Copy of {work.name}.ipynb.txt": work.text()}


def lose_the_suffix(work):
    work.files = {"homework": work.text()}


def save_as_ansi(work):
    work.files = {f"{work.name}.ipynb": work.text().encode("cp1252", "replace")}


def save_as_utf16(work):
    work.files = {f"{work.name}.ipynb": work.text().replace("\\n", "\\r\\n").encode("utf-16")}


def leave_the_handout_beside(work):
    work.files = {f"{work.name} (1).ipynb": work.text()}
    work.files[f"{work.name}.ipynb"] = json.dumps(work.handout.released)


def save_with_a_byte_order_mark(work):
    work.files = {f"{work.name}.ipynb": work.text().encode("utf-8-sig")}


def save_as_bare_utf16(work):
    work.files = {f"{work.name}.ipynb": work.text().encode("utf-16-be")}


def export_from_vs_code(work):
    lose_metadata(work)
    work.files = {"work.py": jupytext.writes(nbformat.from_dict(work.notebook), "py:percent")}


def export_from_jupyter(work):
    work.files = {"work.py": _EXPORTER.from_notebook_node(nbformat.from_dict(work.notebook))[0]}


def export_from_colab(work):
    parts = [
        it["source"] if it["cell_type"] == "code" else f'"""{it["source"]}"""' for it in work.cells
    ]
    work.files = {"work.py": "\n\n".join(parts)}


#: After these a cell can still lose its label.
IN_THE_EDITOR = [
    *(lose_metadata, answer_in_new_cells, answer_above_the_stubs, retype, change_kinds),
    *(fence_the_code, split, merge_into_the_answers, merge_into_the_tests, duplicate),
    *(paste_the_stubs_below, move_the_tests_up, reuse_one_answer_cell, repeat_the_headings),
]
#: After these only the labels tell which question an answer is for.
WITH_LABELS = [reverse, delete_all_but_the_answers]
IN_SAVING = [
    *(rename, lose_the_suffix, save_as_ansi, save_as_utf16, leave_the_handout_beside),
    *(save_with_a_byte_order_mark, save_as_bare_utf16, export_from_vs_code, export_from_colab),
    export_from_jupyter,
]


def edited(name, *edits):
    work = Work(name)
    for edit in edits:
        edit(work)
    return work
