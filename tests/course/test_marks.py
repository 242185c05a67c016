"""Sheets laid out as the sources of Canvas and Moodle read them, and as Excel saves them."""

import csv
import io
import shutil
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup

from tests.course.cells import cell_of
from tests.course.folders import (
    answered,
    download,
    edit,
    grade,
    hand_in,
    mark_by_hand,
    page_of,
    read,
)
from tests.course.platforms import canvas_import, canvas_reupload, moodle_import
from tests.course.shell import start_shell
from tools.course.course import Course, CourseError
from tools.course.grade import grade_course
from tools.course.marking.feedback import FeedbackWriter
from tools.course.platforms.collect import collect
from tools.course.platforms.marks import fill_marks
from tools.course.platforms.uploads import recall_senders, remember_senders

# 12 is marked, 13 waits for a written answer, 14 has a test in doubt, and 15 handed nothing in.
CANVAS = [
    ["Student", "ID", "SIS User ID", "Section", "Essay (70)", "Quiz (71)", "Quiz Current Score"],
    ["", "", "", "", "Manual Posting", "", ""],
    ["    Points Possible", "", "", "", "10.00", "7.00", "(read only)"],
    ["Brontë, Zoë", "12", "0013", 'The "A"; team', "9.50", "MARK", "95.00"],
    ["=Bob", "13", "0012", "two\nlines", "", "CODE", ""],
    ["Cy", "14", "", "", "", "", ""],
    ["Dee", "15", "", "", "EX", "", ""],
]
MOODLE = [
    ["Identifier", "Full name", "ID number", "Status", "Grade", "Maximum grade",
     "Last modified (grade)"],
    ["Participant 12", "Zoë Brontë", "13", "Submitted", "MARK", "7.00", "-"],
    ["Participant 13", "Bob", "12", "Submitted, late", "CODE", "7.00", "-"],
    ["Participant 14", "Cy", "", "Submitted", "", "7.00", "-"],
    ["Participant 15", "Dee", "", "No submission", "", "7.00", "-"],
]  # fmt: skip
GERMAN = [
    ["ID", "Vollständiger Name", "ID-Nummer", "Status", "Bewertung", "Bestwertung",
     "Zuletzt geändert"],
    *([row[0].replace("Participant ", "Teilnehmer/in"), *row[1:]] for row in MOODLE[1:]),
]  # fmt: skip


@pytest.fixture(scope="module")
def marked(new_course):
    course = new_course()
    files = {
        "brontëzoë_LATE_12_900_quiz.ipynb": answered(course, when="At 0 and 2."),
        "bob_13_901_quiz-1.ipynb": answered(course, "return 4", when="Never."),
        "cy_14_902_quiz.ipynb": answered(course, "return lost_helper(x)"),
    }
    list(collect(Course(course), "quiz", download(course, files)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tools.course.marking.examine.start_kernel", start_shell)
        patch.setattr("tools.course.marking.examine._compile_package", lambda: None)
        grade(course)
    mark_by_hand(course, "12")
    fill(course, saved(CANVAS))  # This draws the page with the new mark, once for all tests.
    shutil.rmtree(course / "marks")
    shutil.rmtree(course / ".delaylearn/exported")
    return course


@pytest.fixture
def course(marked, tmp_path):
    return shutil.copytree(marked, tmp_path / "course")


def saved(rows, mark="", code="", encoding="utf-8", comma=False, title="", **dialect):
    text = io.StringIO()
    cells = [[{"MARK": mark, "CODE": code}.get(it, it) for it in row] for row in rows]
    cells = [[it.replace(".", ",") if comma else it for it in row] for row in cells]
    csv.writer(text, **dialect).writerows(cells)
    return (title + text.getvalue()).encode(encoding)


def fill(course, data, **options):
    (course.parent / "export.csv").write_bytes(data)
    report = list(fill_marks(Course(course), "quiz", course.parent / "export.csv", **options))
    return (course / "marks" / "quiz.csv").read_bytes(), report


def changed(rows, old, new):
    return [[new if cell == old else cell for cell in row] for row in rows]


def imported(course, data, **options):
    """The marks that Canvas would take for the quiz, by student. It must be offered no others."""
    cells = canvas_import(fill(course, data, **options)[0])
    assert {work for _, work in cells} == {71}
    return {student: mark for (student, _), mark in cells.items() if mark}


@pytest.mark.parametrize(
    ("rows", "form"),
    [
        (CANVAS, {"lineterminator": "\n"}),
        (
            CANVAS,
            {"delimiter": ";", "comma": True, "encoding": "cp1252", "title": "Term 1;;\r\n\r\n"},
        ),
        (CANVAS[:1] + CANVAS[3:], {"delimiter": "\t", "encoding": "utf-16"}),
        (changed(CANVAS, "Quiz (71)", "A quiz on $2x$ and $x^2$ (71)"), {"comma": True}),
        ([row[::-1] for row in changed(CANVAS, "12", '="12"')], {}),
    ],
)
def test_canvas_gets_one_column_in_the_form_that_it_reads(course, rows, form):
    assert imported(course, saved(rows, **form)) == {12: "6.5"}
    assert '"Brontë, Zoë",12,"The ""A""; team",6.5' in (course / "marks/quiz.csv").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("rows", "form"),
    [
        (MOODLE, {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL}),
        (GERMAN, {"delimiter": ";", "comma": True, "encoding": "mac-roman", "title": "sep=;\r\n"}),
    ],
)
def test_moodle_gets_commas_and_decimal_points_and_its_other_cells_back(course, rows, form):
    data, report = fill(course, saved(rows, code="1.50", **form))
    encoding = form["encoding"].removesuffix("-sig")
    assert moodle_import(data, encoding) == {12: 6.5, 13: 1.5}
    assert "Zoë Brontë,13,Submitted,6.5" in data.decode(encoding)
    assert ("choose its encoding" in report[-2]) == (encoding != "utf-8")


def test_code_only_gives_the_tests_points_but_never_a_zero_that_is_in_doubt(course):
    assert fill(course, saved(CANVAS))[1][:2] == [
        "13 (bob): no mark, since 1 still to be marked by hand",
        "14 (cy): no mark, since you have yet to check test-double",
    ]
    assert imported(course, saved(CANVAS), code_only=True) == {12: "3", 13: "2"}


def test_a_mark_in_the_sheet_is_replaced_with_a_word_and_an_excusal_is_kept(course):
    data = saved(CANVAS, mark="1.00", code="EX")
    assert imported(course, data, code_only=True) == {12: "3", 13: "EX"}
    assert fill(course, data, code_only=True)[1][0] == "12 (brontëzoë): 3 replaces 1.00"


def test_work_that_changed_since_it_was_graded_or_marked_gets_nothing(course, without_kernels):
    mark_by_hand(course, "14", "test-double", 0)
    hand_in(course, "14", "quiz", answered(course))
    for advice in "run make grade", "confirm those marks":
        assert imported(course, saved(CANVAS)) == {12: "6.5"}
        assert advice in "".join(fill(course, saved(CANVAS), code_only=True)[1])
        assert sorted(returned(course)) == [12, 13]
        grade(course)
    page = page_of(course, "14", "quiz").read_text("utf-8")
    assert "2.0 / 7.0 so far, with 1 points waiting" in page
    shutil.rmtree(course / "submitted/12")
    assert imported(course, saved(CANVAS)) == {}


def test_no_mark_of_a_test_that_has_since_been_mended_leaves(course, without_kernels):
    shutil.rmtree(course / "submitted/14")
    mark_by_hand(course, "13")
    mark_by_hand(course, "13", "test-double", 0)
    edit(course, "when", "At 0", "The rubric says: at 0")  # Which changes no score.
    assert imported(course, saved(CANVAS)) == {12: "6.5", 13: "5.5"}
    edit(course, "test-double", "double(5), 10", "double(5), 4")
    with pytest.raises(CourseError, match=r"tests have changed.*run make grade"):
        fill(course, saved(CANVAS))
    line = "13/quiz: 'test-double' now earns 1, but your earlier mark of 0 overrules that"
    assert line in grade(course)
    assert imported(course, saved(CANVAS)) == {12: "5.5"}


def test_a_mark_that_was_given_out_of_other_points_waits(course, without_kernels):
    for student in "13", "14":
        shutil.rmtree(course / "submitted" / student)
    source = read(course, "source", "quiz")
    cell_of(source, "when").metadata.nbgrader.points = 40
    nbformat.write(source, course / "source/quiz/quiz.ipynb")
    grade(course)
    assert imported(course, saved(CANVAS), scale=True) == {}


def test_a_column_can_be_named_and_its_marks_scaled(course):
    rows = changed(changed(CANVAS, "Quiz (71)", "Week 1 (71)"), "7.00", "10.00")
    assert imported(course, saved(rows), column="week 1", scale=True) == {12: "9.29"}


@pytest.mark.parametrize("name", ["Assignment 1 (71)", "Week 1 (71)", "Quiz resit (71)"])
def test_a_likely_column_is_filled_only_if_its_marks_are_ours(course, name):
    retitle(course, "Assignment 1: Doubling")
    rows = [row[:4] + row[5:] for row in changed(CANVAS, "Quiz (71)", name)]
    with pytest.raises(CourseError, match=r"marks that this command did not write.*--column"):
        fill(course, saved(rows, mark="5"))
    assert not (course / "marks").exists()
    assert imported(course, saved(rows), code_only=True) == {12: "3", 13: "2"}
    assert imported(course, saved(rows, mark="3.00", code="2.00")) == {12: "6.5", 13: "2.00"}
    assert imported(course, saved(rows, mark="5"), column=name) == {12: "6.5"}


@pytest.mark.parametrize("mark", ["", "5"])
def test_other_work_with_the_same_number_is_not_taken_for_the_assignment(course, mark):
    retitle(course, "Assignment 1: Doubling and squaring")
    rows = changed(CANVAS, "Quiz (71)", "Assignment 1: Value iteration (71)")
    with pytest.raises(CourseError, match="No column is clearly"):
        fill(course, saved(changed(rows, "Essay (70)", "Assignment 3: Doubling (70)"), mark=mark))
    rows = changed(CANVAS, "Quiz (71)", "Doubling and squaring (71)")
    assert imported(course, saved(rows, mark=mark)) == {12: "6.5"}


def test_another_works_mark_is_not_ours_for_being_equal_to_ours(course):
    rows = [row[:4] + row[5:] for row in changed(CANVAS, "Quiz (71)", "Week 1 (71)")]
    with pytest.raises(CourseError, match="did not write"):
        fill(course, saved(rows, mark="3"), code_only=True)
    (course / "marks").mkdir()
    (course / "marks/quiz.csv").touch()  # As from a release that kept no record of its marks.
    assert imported(course, saved(rows, mark="3"), code_only=True) == {12: "3", 13: "2"}


@pytest.mark.parametrize(
    ("likely", "rival"), [("Quiz resit", "Doubling"), ("Reading on doubling", "Assignment 1")]
)
def test_an_empty_column_is_not_guessed_at_while_another_fits(course, likely, rival):
    retitle(course, "Assignment 1: Doubling")
    rows = changed(changed(CANVAS, "Quiz (71)", f"{likely} (71)"), "Essay (70)", f"{rival} (70)")
    with pytest.raises(CourseError, match="More than one column"):
        fill(course, saved(rows))


@pytest.mark.parametrize(
    ("name", "mark", "cause"),
    [("Assignment 1: Doubling", "5", "did not write"), ("Quiz resit", "", "No column is clearly")],
)
def test_a_copy_of_the_assignment_keeps_its_column(course, name, mark, cause):
    retitle(course, "Assignment 1: Doubling")
    shutil.copytree(course / "source/quiz", course / "source/quiz-resit")
    with pytest.raises(CourseError, match=cause):
        fill(course, saved(changed(CANVAS, "Quiz (71)", f"{name} (71)"), mark=mark))


def test_a_test_that_is_mended_during_grading_stops_the_run(course, without_kernels):
    run = grade_course(Course(course), force=True)
    assert next(run).startswith("12/quiz")
    edit(course, "test-double", "double(5), 10", "double(5), 4")
    with pytest.raises(CourseError, match="tests of quiz changed during grading"):
        list(run)
    grade(course)
    assert imported(course, saved(CANVAS), code_only=True) == {12: "2", 13: "3"}


def test_extra_credit_for_earlier_work_waits(course, without_kernels):
    for student in "12", "14":
        shutil.rmtree(course / "submitted" / student)
    with Course(course).gradebook() as gradebook:
        gradebook.find_grade("test-double", "quiz", "quiz", "13").extra_credit = 0.5
        gradebook.db.commit()
    grade(course, force=True)
    assert imported(course, saved(CANVAS), code_only=True) == {13: "2.5"}
    hand_in(course, "13", "quiz", answered(course))
    grade(course)
    assert imported(course, saved(CANVAS), code_only=True) == {}


def retitle(course, title):
    source = read(course, "source", "quiz")
    source.cells[0].source = f"# {title}"
    nbformat.write(source, course / "source/quiz/quiz.ipynb")


def test_a_draft_in_moodle_gets_a_mark_only_on_request(course):
    rows = changed(MOODLE, "Submitted", "Draft (not submitted) - Assignment is overdue")
    data, report = fill(course, saved(rows))
    assert (moodle_import(data), len(packed(course)), "--drafts" in report[0]) == ({}, 1, True)
    assert moodle_import(fill(course, saved(rows), drafts=True)[0]) == {12: 6.5}


def test_a_student_who_is_not_in_the_sheet_is_named(course):
    assert "14 (cy): NOT IN THE SHEET" in fill(course, saved(CANVAS[:5]))[1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(changed(CANVAS, "Essay (70)", "Quiz resit (70)")), r"More than one.*resit \(70\)"),
        (saved(changed(CANVAS, "Quiz (71)", "Week 1 (71)")), "No column is clearly"),
        (saved(changed([it[:5] for it in CANVAS], "10.00", "7")), "did not write, such as 9.50"),
        (saved(CANVAS + CANVAS[3:4]), "id 12 is in more than one row of the sheet: 4 and 8"),
        (saved(changed(CANVAS, "15", "1.2E+11")), "Row 7 has the id '1.2E"),
        (saved(MOODLE[:1] + MOODLE[4:]), "No id in the sheet"),
        (saved(changed(MOODLE, "7.00", "10.00")), "out of 10, but the marks are out of 7"),
        (saved(changed(MOODLE, "7.00", "fail,pass")), "must be one number of points"),
        (b"name,mark\nada,3\n", "neither Canvas's gradebook"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_ambiguous_sheet_is_refused_and_nothing_is_written(course, data, cause):
    with pytest.raises(CourseError, match=cause):
        fill(course, data)
    assert not (course / "marks").exists()


def packed(course):
    with zipfile.ZipFile(course / "marks" / "quiz-feedback.zip") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def returned(course, names=("quiz.ipynb",) * 3):
    return canvas_reupload(course / "marks/quiz-feedback.zip", dict(enumerate(names, start=900)))


def readdress(course, student, **fields):
    senders = recall_senders(Course(course), "quiz")
    vars(senders[student]).update(fields)
    remember_senders(Course(course), "quiz", senders)


def test_canvas_gives_each_student_a_file_that_opens_under_their_uploads_name(course):
    readdress(course, "13", upload="work.zip")
    readdress(course, "14", upload="work.py")
    fill(course, saved(CANVAS))
    files = {student: data for student, (_, data) in returned(course).items()}
    notebook = nbformat.reads(files[12].decode(), 4)
    nbformat.validate(notebook)
    assert "Score: 6.5 of 7." in notebook.cells[0].source
    note = notebook.cells[notebook.cells.index(cell_of(notebook, "when")) + 1]
    assert note.source == "**Score: 3.5 of 4**\n\n**Comment:** Nicely argued."
    page = zipfile.ZipFile(io.BytesIO(files[13])).read("quiz-feedback.html")
    assert page == page_of(course, "13", "quiz").read_bytes()
    compile(files[14], "work.py", "exec")
    assert b"# **Score: waiting to be marked, out of 1**" in files[14]


def test_feedback_that_cannot_be_returned_is_named_and_stops_nobody_elses(course):
    readdress(course, "13", upload="scan.pdf")
    (course / "autograded/14/quiz/quiz.ipynb").write_text("{")
    report = fill(course, saved(CANVAS))[1]
    assert list(returned(course)) == [12]
    assert [line[:2] for line in report if "NO FEEDBACK IN THE ZIP" in line] == ["13", "14"]
    readdress(course, "12", return_to="")
    assert "feedback/12/quiz/" in "".join(fill(course, saved(CANVAS))[1])
    assert returned(course) == {}


def test_a_comment_reads_as_it_was_typed(course):
    typed = "Not List<int>, and x_1*y_2*z & #3."
    with Course(course).gradebook() as gradebook:
        gradebook.find_comment("when", "quiz", "quiz", "12").manual_comment = f"{typed} $a_1<b_2$"
        gradebook.db.commit()
    [page] = FeedbackWriter(Course(course)).write("12", "quiz", ["quiz"])
    shown = page.read_text("utf-8").rpartition("Comments:</b>")[2].partition("</div>")[0]
    assert BeautifulSoup(shown, "html.parser").text.strip() == f"{typed} $a_1<b_2$"


def test_moodle_gets_each_page_under_the_name_that_it_gave(course):
    names = ["Zoë_12_assignsubmission_file_/", "Bob_13_assignsubmission_file_"]
    same = [
        (course / "submitted" / it / "quiz/quiz.ipynb").read_text("utf-8") for it in ("12", "13")
    ]
    files = {f"{name}quiz.ipynb": text for name, text in zip(names, same, strict=True)}
    list(collect(Course(course), "quiz", download(course, files)))
    fill(course, saved(MOODLE))
    names.append("Participant_14_assignsubmission_file_/")
    assert list(packed(course)) == [f"{name}quiz-feedback.html" for name in names]


def test_a_groups_mark_does_not_go_to_the_participant_with_its_number(course):
    files = {"Red team_15_assignsubmission_file/quiz.ipynb": "work"}
    list(collect(Course(course), "quiz", download(course, files)))
    with pytest.raises(CourseError, match=r"15 \(Red team\), but row 5 .* 'Participant 15 Dee'"):
        fill(course, saved(MOODLE))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Teilnehmerin", [row[:1] + row[2:] for row in GERMAN]),
        ("Bob", [[row[0], "Sam", *row[1:]] for row in GERMAN]),
        ("Bob", [[row[0], "Sam", *row[1:]] for row in MOODLE]),
    ],
)
def test_moodles_names_are_found_wherever_the_sheet_has_them(course, name, rows):
    readdress(course, "13", platform="Moodle", name=name)
    assert "Filled in 1 of 3" in fill(course, saved(rows))[1][-1]
