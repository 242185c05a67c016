"""What Canvas and Moodle make of an upload, by the rules in their published source."""

import csv
import io
import re
import zipfile
from pathlib import PurePosixPath


def canvas_import(data):
    """The cells that gradebook_importer.rb compares with its own, by (id, assignment's id)."""
    header, *rows = csv.reader(io.StringIO(data.decode(), newline=""))
    assert len(header) > 3
    assert ("Student" in header[0], "ID" in header[1]) == (True, True)
    section = 4 if header[2:4] == ["SIS User ID", "SIS Login ID"] else 2
    assert "Section" in header[section]
    columns = {n: re.search(r"\((\d+)\)$", header[n])[1] for n in range(section + 1, len(header))}
    students = [row for row in rows if "Points Possible" not in row[0]]
    return {(int(row[1]), int(work)): row[n] for row in students for n, work in columns.items()}


def moodle_import(data, encoding="utf-8"):
    """The grades that an English site reads, by participant. PHP stops a number at a comma."""
    header, *rows = csv.reader(io.StringIO(data.decode(encoding), newline=""))
    assert {len(row) for row in rows} == {len(header)}
    grades = {int(re.search(r"\d+", row[0])[0]): row[4] for row in rows}
    return {student: float(it.partition(",")[0]) for student, it in grades.items() if it}


def canvas_reupload(file, uploads):
    """The name and the bytes that each student gets. `uploads` maps Canvas's numbers to names."""
    with zipfile.ZipFile(file) as archive:
        files = {PurePosixPath(name).name: archive.read(name) for name in archive.namelist()}
        assert len(files) == len(archive.namelist())  # Folders are dropped, and a repeat raises.
    numbers = {name: [int(it) for it in name.split("_") if it.isdigit()] for name in files}
    return {it[0]: (uploads[it[1]], files[name]) for name, it in numbers.items()}
