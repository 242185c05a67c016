"""Read a CSV file as a spreadsheet or an editor may have saved it."""

import codecs
import csv
import io
import re
import unicodedata

DELIMITERS = ",;\t|"
#: Stands for any code page: ids are ASCII, and the other bytes can be written back as they came.
UNKNOWN_ENCODING = "cp1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Table:
    """The file `data`, cut at `delimiter`.

    `exact` holds its cells as they were written, and `rows` holds them tidied for comparing.
    """

    def __init__(self, data: bytes, delimiter: str) -> None:
        mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
        self.encoding = _MARKS.get(mark) or _guess_encoding(data)
        text = data.removeprefix(mark).decode(self.encoding, "surrogateescape")
        lines = io.StringIO(text.replace("\r\r\n", "\r\n"), newline="")
        csv.field_size_limit(max(len(text), csv.field_size_limit()))  # Moodle's may hold essays.
        self.exact = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        self.rows = [[_tidied(cell) for cell in row] for row in self.exact]

    def get(self, row: int, column: int) -> str:
        """A cell's tidied text. Excel leaves out the empty cells that end a row."""
        return self.rows[row][column] if column < len(self.rows[row]) else ""


def _guess_encoding(data: bytes) -> str:
    if data.count(0) > len(data) // 10:
        return "utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        data.decode()
    except UnicodeError:
        return UNKNOWN_ENCODING
    return "utf-8"


def _tidied(cell: str) -> str:
    if kept_as_text := re.fullmatch(r'="(.*)"', cell.strip()):
        cell = kept_as_text[1]
    return " ".join(unicodedata.normalize("NFKC", cell).split())
