"""Read Canvas's gradebook or Moodle's worksheet, and write it in the form that they import."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from tools.course.course import CourseError
from tools.course.platforms.table import DELIMITERS, UNKNOWN_ENCODING, Table
from tools.course.platforms.uploads import CANVAS, MOODLE

_MOST_BYTES, _MOST_TITLE_ROWS = 50 * 2**20, 20
_PARTICIPANT = re.compile(r"[^0-9]+([0-9]+)")  # The word is translated.
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?")
_CANVAS_ID = re.compile(r"'?([0-9]+)(?:[.,]0{1,2})?")
# Canvas reads these by their place. It takes the middle ones only together with the login.
_CANVAS_NAMES, _CANVAS_LOGIN = ("student", "lastname", "firstname", "id"), "sis login id"
_CANVAS_OPTIONAL = ("sis user id", _CANVAS_LOGIN, "integration id", "root account")
# The status of work that was saved and never submitted, in English, German, French and Spanish.
_DRAFT = (
    *("Draft (not submitted)", "Entwurf (nicht abgegeben)"),
    *("Brouillon (non remis)", "Borrador (no enviado)"),
)


def number_in(text: str) -> float | None:
    """The number that a cell holds, with a decimal point or comma."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


@dataclass
class Sheet:
    """A platform's sheet. Rows and columns are counted from 0."""

    table: Table
    platform: str
    header_row: int
    id_column: int

    @property
    def headers(self) -> list[str]:
        """The names of the columns."""
        return self.table.rows[self.header_row]

    def students(self) -> dict[str, list[int]]:
        """The rows that have each id, without its leading zeros."""
        rows: dict[str, list[int]] = {}
        for row in range(self.header_row + 1, len(self.table.rows)):
            text = self.table.get(row, self.id_column)
            if found := (_CANVAS_ID if self.platform == CANVAS else _PARTICIPANT).fullmatch(text):
                rows.setdefault(str(int(found[1])), []).append(row)
            elif re.search("[0-9]", text):
                raise CourseError(
                    f"Row {row + 1} has the id {text!r}, which is not one of {self.platform}'s. "
                    "A spreadsheet may have reformatted it: export the sheet again."
                )
        return rows

    def student_columns(self) -> list[int]:
        """The columns by which the platform knows a student, in the order that it wants."""
        if self.platform == MOODLE:
            return [self.id_column]
        headers = [it.casefold() for it in self.headers]
        optional = _CANVAS_OPTIONAL if _CANVAS_LOGIN in headers else ()
        return [headers.index(it) for it in (*_CANVAS_NAMES, *optional, "section") if it in headers]

    def is_draft(self, row: int) -> bool:
        """Whether Moodle says that the student never submitted. Its download includes such work."""
        return any(cell.startswith(_DRAFT) for cell in self.table.rows[row])

    def values(self, column: int) -> list[str]:
        """What the students' rows hold in this column."""
        return [self.table.get(row, column) for rows in self.students().values() for row in rows]

    def maximum(self, column: int) -> float | None:
        """What the platform has the marks of this column out of, if the sheet says."""
        if self.platform == MOODLE:
            named = (n for n, it in enumerate(self.headers) if it.casefold() == "maximum grade")
            cells = self.values(next(named, column + 1))
        else:
            cells = [self.table.get(row, column) for row in self._rows_of_points()]
        stated = {number_in(cell): cell for cell in cells if re.search(r"\w", cell)}
        if None in stated or len(stated) > 1:
            raise CourseError(
                f"The sheet gives the most for {self.headers[column]!r} as "
                f"{' and '.join(map(repr, stated.values()))}. It must be one number of points."
            )
        return next(iter(stated), None)

    def _rows_of_points(self) -> list[int]:
        rows = enumerate(map(str.casefold, row) for row in self.table.rows)
        return [number for number, row in rows if "points possible" in row]

    def to_import(self, column: int, marks: dict[int, str]) -> bytes:
        """The file to upload, with `marks` in their rows: commas, decimal points, and no title.

        Canvas would take every other column for a change to undo, so it is given none of them.
        """
        columns = list(range(len(self.headers)))
        if self.platform == CANVAS:
            columns = [*self.student_columns(), column]
        ids = {row: student for student, rows in self.students().items() for row in rows}
        lines = [[self.table.exact[self.header_row][n].strip() for n in columns]]
        for row in sorted({*ids, *self._rows_of_points()}):
            cells = dict(enumerate(self.table.exact[row]))
            mark = marks.get(row, self.table.get(row, column))
            # An English Moodle reads 87,5 as 87. Every site reads a point.
            cells[column] = mark if number_in(mark) is None else mark.replace(",", ".")
            if self.platform == MOODLE:
                cells[self.id_column] = self.table.get(row, self.id_column)
            elif row in ids:
                cells[self.id_column] = ids[row]
            else:
                cells[columns[0]] = "Points Possible"
            lines.append([cells.get(n, "") for n in columns])
        csv.writer(text := io.StringIO()).writerows(lines)
        if self._keeps_its_encoding():
            return text.getvalue().encode(UNKNOWN_ENCODING, "surrogateescape")
        return text.getvalue().encode(errors="replace")

    def _keeps_its_encoding(self) -> bool:
        """Moodle imports the comments too, which a wrong guess at the code page would spoil."""
        return self.platform == MOODLE and self.table.encoding == UNKNOWN_ENCODING

    def advice(self) -> list[str]:
        """What must be done before the platform accepts the file of `to_import`."""
        if self._keeps_its_encoding():
            return ["The sheet is not in UTF-8: choose its encoding in Moodle's upload form."]
        if self.platform == CANVAS and "section" not in map(str.casefold, self.headers):
            return ["Canvas refuses a sheet without its column Section: export the sheet again."]
        return []


def read_sheet(file: Path) -> Sheet:
    """The sheet, with whatever delimiter, encoding and title rows a spreadsheet gave it."""
    if file.stat().st_size > _MOST_BYTES:
        raise CourseError(
            f"{file.name} is over {_MOST_BYTES // 2**20} MiB, so it is no sheet of marks."
        )
    data = file.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CourseError(f"{file.name} is a workbook or a zip. Save the sheet as CSV.")
    try:
        tables = [Table(data, delimiter) for delimiter in DELIMITERS]
    except (UnicodeError, csv.Error) as error:
        raise CourseError(f"{file.name} is not text, or is cut short: {error}") from error
    for find in _canvas_sheet, _moodle_sheet:
        for table in tables:
            for row in range(min(len(table.rows), _MOST_TITLE_ROWS)):
                if sheet := find(table, row):
                    return sheet
    raise CourseError(
        f"{file.name} is neither Canvas's gradebook, with the columns Student and ID, nor "
        "Moodle's grading worksheet, with rows such as 'Participant 123'."
    )


def _canvas_sheet(table: Table, row: int) -> Sheet | None:
    headers = [cell.casefold() for cell in table.rows[row]]
    if "id" not in headers or not {"student", "lastname"} & set(headers):
        return None
    if headers.count("id") > 1:
        raise CourseError("The sheet has more than one column named ID.")
    return Sheet(table, CANVAS, row, headers.index("id"))


def _moodle_sheet(table: Table, row: int) -> Sheet | None:
    headers = [cell.casefold() for cell in table.rows[row]]
    if "identifier" in headers:
        return Sheet(table, MOODLE, row, headers.index("identifier"))
    below = next((n for n in range(row + 1, len(table.rows)) if any(table.rows[n])), None)
    if below is None or sum(map(bool, headers)) < 3:
        return None
    first = next(column for column, header in enumerate(headers) if header)
    return (
        Sheet(table, MOODLE, row, first)
        if _PARTICIPANT.fullmatch(table.get(below, first))
        else None
    )


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _has(title: str, name: str) -> bool:
    return bool(_words(name)) and f" {_words(name)} " in f" {_words(title)} "
