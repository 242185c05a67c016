"""The marker sees the pictures that a student sees, and a student none of the instructor's."""

import base64

import nbformat
import pytest
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tests.course.cells import cell_of
from tests.course.conftest import SAMPLE
from tests.course.folders import answered, contents, grade, hand_in, page_of, read
from tools.course.handout.pictures import embed_pictures, model_pictures
from tools.course.release import write_course

MINE, MODEL = (base64.b64encode(it).decode() for it in (b"my own sketch", b"the model's sketch"))


def embedded(folder, text, pasted="", file=""):
    cell = new_markdown_cell(text)
    if pasted:
        cell.attachments = {pasted: {"image/png": [MINE[:4], MINE[4:]]}}
    if file:
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_bytes(base64.b64decode(MINE))
    return cell, embed_pictures(new_notebook(cells=[cell]), folder, folder)


@pytest.fixture(scope="module")
def drawn():
    exporter = HTMLExporter(template_name="basic")
    return lambda cell: exporter.from_notebook_node(new_notebook(cells=[cell]))[0]


@pytest.mark.parametrize(
    ("text", "pasted", "file"),
    [
        ("![](attachment:a.png)", "a.png", ""),
        ("![a [b]](<attachment:Shot 1.png>)", "Shot 1.png", ""),
        ('![](attachment:Shot%201.png "My title")', "Shot 1.png", ""),
        ("![](attachment:Zoë (2).png)", "Zoë (2).png", ""),
        ('<img width=9 src="attachment:a.png">', "a.png", ""),
        ("![see][1]\n\n[1]: attachment:a.png", "a.png", ""),
        ("![](figures/a.png)", "", "figures/a.png"),
        ("![](C:\\Users\\me\\My plot.PNG)", "", "My_plot-1.png"),
        ("<img src='./a.png'/>", "", "a.png"),
    ],
)
def test_a_picture_shows_however_it_was_put_in(text, pasted, file, tmp_path, drawn):
    cell, remarks = embedded(tmp_path, text, pasted, file)
    assert (f'src="data:image/png;base64,{MINE}"' in drawn(cell), remarks) == (True, [])
    assert "<style>img {max-width: 100%}</style>" in drawn(cell)


@pytest.mark.parametrize("address", ["attachment:a.png", "a.png", "../beside.png", "link.png"])
def test_a_picture_that_is_not_in_the_submission_is_named_and_not_read(address, tmp_path, drawn):
    (tmp_path / "beside.png").write_bytes(b"not theirs")
    (tmp_path / "work").mkdir()
    (tmp_path / "work/link.png").symlink_to(tmp_path / "beside.png")
    cell, [remark] = embedded(tmp_path / "work", f"See ![]({address}) here.")
    assert "is missing" in remark
    assert "is missing" in drawn(cell)
    assert "base64" not in cell.source


def test_code_and_pictures_on_the_web_are_left_alone(tmp_path):
    text = "`![](a.png)`\n```\n![](b.png)\n```\n![](https://example.org/c.png)"
    cell, remarks = embedded(tmp_path, text)
    assert (cell.source, remarks) == (text, [])


def test_the_models_pictures_stay_behind_and_the_students_reach_the_marker(course, without_kernels):
    source = read(course, "source", "quiz")
    model = cell_of(source, "when")
    model.source = model.source.replace("At 0", "![](attachment:m.png) ![](plot.png) At 0")
    model.attachments = {"m.png": {"image/png": MODEL}}
    source.cells[0].source += "\n\n![](attachment:q%201.png) ![](given.png)"
    source.cells[0].source += " Save your figure as plot.png."
    source.cells[0].attachments = {"q 1.png": {"image/png": "QQQQ"}}
    source.metadata.widgets = {"state": MODEL}
    nbformat.write(source, course / "source/quiz/quiz.ipynb")
    for name in "plot.png", "given.png":
        (course / "source/quiz" / name).write_bytes(base64.b64decode(MODEL))
    list(write_course(course, SAMPLE))
    released = {it.name: data.decode() for it, data in contents(course / "release").items()}
    assert sorted(released) == ["given.png", "quiz.ipynb"]
    assert (MODEL in released["quiz.ipynb"], "QQQQ" in released["quiz.ipynb"]) == (False, True)

    hand_in(course, "ada", "quiz", answered(course, when="![](plot.png) ![](attachment:gone.png)"))
    hand_in(course, "ada", "quiz", base64.b64decode(MINE), "plot.png")
    assert grade(course)[1].startswith("ada/quiz: the picture gone.png is missing")
    assert MINE in cell_of(read(course, "autograded/ada", "quiz"), "when").source
    assert MINE in page_of(course, "ada", "quiz").read_text("utf-8")


@pytest.mark.parametrize(
    ("cell", "is_withheld"),
    [
        (new_markdown_cell("![](myplot.png) ![](figures/plot.png)"), True),
        (new_code_cell("plt.savefig('plot.png')"), True),
        (new_markdown_cell("![](./plot.png)"), False),
        (new_markdown_cell("Download [the picture](plot.png)."), False),
        (new_code_cell("plt.imread('plot.png')"), False),
    ],
)
def test_a_models_picture_is_handed_out_only_if_the_release_uses_it(cell, is_withheld):
    source = new_notebook(cells=[cell, new_markdown_cell("![](plot.png)")])
    assert model_pictures(source, new_notebook(cells=[cell])) == (
        {"plot.png"} if is_withheld else set()
    )
