"""Choose the column of a sheet that is to hold an assignment's marks."""

import re
from dataclasses import dataclass

import nbformat

from tools.course.course import Course, CourseError
from tools.course.platforms.sheet import Sheet, number_in
from tools.course.platforms.uploads import MOODLE
from tools.course.release import list_assignments

_CANVAS_COLUMN = re.compile(r"(.*?) ?\([0-9]+\)")


@dataclass
class _Names:
    """What a column may be called after an assignment whose title is "Assignment 1: Exp3"."""

    own: list[str]  # Its folder's name, its title, and "Exp3".
    number: str  # "Assignment 1", which a course may well use for other work.

    @classmethod
    def of(cls, course: Course, assignment: str) -> "_Names":
        file = min((course.root / "source" / assignment).glob("*.ipynb"))
        title = "".join(it.source for it in nbformat.read(file, 4).cells[:1]).partition("\n")[0]
        number, colon, subject = title.partition(":")
        return cls([assignment, title, subject], number if colon else "")

    def says_nothing_else(self, title: str) -> bool:
        return set(_words(title).split()) <= set(_words(" ".join(self.own)).split())

    def are_in(self, title: str) -> bool:
        return any(_has(title, name) for name in self.own)

    def make_up(self, title: str) -> bool:
        return self.are_in(title) and self.says_nothing_else(title)


def find_column(course: Course, assignment: str, sheet: Sheet, chosen: str) -> tuple[int, bool]:
    """The column `chosen`, or else the assignment's, and whether it is the right one for certain.

    A column that is only likely must not be filled if it holds someone else's marks.
    """
    headers = dict(enumerate(sheet.headers))
    titles = {n: it[1] for n, header in headers.items() if (it := _CANVAS_COLUMN.fullmatch(header))}
    is_certain = True
    if chosen:
        found = [n for n, header in headers.items() if _words(header) == _words(chosen)]
        found = found or [n for n, title in titles.items() if _words(title) == _words(chosen)]
        found = [n for n in found if n not in sheet.student_columns()]
    elif sheet.platform == MOODLE:  # Its worksheet, and its ids, are for one assignment.
        found = _moodle_columns(sheet)
    else:
        found, is_certain = _canvas_columns(course, assignment, titles)
    if len(found) != 1:
        choices = ", ".join(repr(headers[n]) for n in found or titles or headers)
        cause = "More than one column could be" if found else "No column is clearly"
        raise CourseError(
            f"{cause} the one for {chosen or assignment}. The sheet has {choices}. "
            """Name one, as in ARGS='--column "Homework 1 (123)"'."""
        )
    return found[0], is_certain


def _canvas_columns(
    course: Course, assignment: str, titles: dict[int, str]
) -> tuple[list[int], bool]:
    names = _Names.of(course, assignment)
    others = [_Names.of(course, it) for it in list_assignments(course) if it != assignment]
    # A copy of an assignment, as for a resit, has its title and may have its name within its own.
    theirs = {n for n, title in titles.items() if any(it.make_up(title) for it in others)}
    free = {n: title for n, title in titles.items() if n not in theirs or names.make_up(title)}
    numbered = [n for n, title in free.items() if _has(title, names.number)]
    plain = [n for n in numbered if names.says_nothing_else(titles[n])]
    for name in names.own:
        if found := [n for n, title in free.items() if _has(title, name)]:
            if names.make_up(titles[found[0]]) and found[0] not in theirs:
                return found, True
            rivals = [n for n, title in free.items() if names.are_in(title)]
            return sorted({*rivals, *(plain if name != assignment else ())}), False
    if len(numbered) == 1 and plain:
        return plain, False
    if len(titles) != 1 or numbered:
        return [], False
    [only] = titles.values()
    is_taken = any(_has(only, name) for it in others for name in [*it.own, it.number])
    return [] if is_taken else list(titles), False


def _moodle_columns(sheet: Sheet) -> list[int]:
    """In any language, the grade comes just before the maximum, which is the same for all."""
    if named := [n for n, header in enumerate(sheet.headers) if header.casefold() == "grade"]:
        return named
    return [
        column
        for column in range(len(sheet.headers))
        if len(beside := set(sheet.values(column + 1))) == 1
        and number_in(beside.pop())
        and all(number_in(it) is not None for it in sheet.values(column) if it)
    ]


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _has(title: str, name: str) -> bool:
    return bool(_words(name)) and f" {_words(name)} " in f" {_words(title)} "
