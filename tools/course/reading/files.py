"""Read what a student handed in, however it was named or saved. Their files are only ever read."""

import contextlib
import json
import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext  # type: ignore[import-untyped]
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from tools.course.archives import open_archive, unpack
from tools.course.course import CourseError, listing
from tools.course.handout.sources import PASSED

#: What nbgrader's exchange adds to a submission. Its commands look for them at each later step.
RECEIPTS = ("timestamp.txt", "submission_secret.txt")
_MOST_BYTES = 100 * 2**20
_MOST_ZIPPED_FILES, _MOST_ZIPPED_BYTES = 2_000, 200 * 2**20
_NEW_CELL = {"code": new_code_cell, "markdown": new_markdown_cell}
_PROMPT = re.compile(r"^# In\[[ \d*]*\]:[ \t]*\n", re.MULTILINE)
_TEXT_AT_THE_END = re.compile(r"(?:\A(?=#)|\n\n\n)(?:#.*+\n?+|\n)++\Z")
_QUOTED = re.compile(r'"""((?:(?!""").)*)"""', re.DOTALL)


class Unreadable(Exception):
    """There is nothing to grade. The message says why."""


def files_in(folder: Path) -> Iterator[Path]:
    """Every file below `folder`. Links to folders are not followed."""
    for entry in listing(folder):
        if entry.is_file():
            yield entry
        # A student's copy of the package would be imported in place of the one that grades.
        elif not entry.is_symlink() and not (entry.name == "delaylearn" and _is_package(entry)):
            yield from files_in(entry)


def _is_package(folder: Path) -> bool:
    return (folder / "__init__.py").exists()


def copy_work(origin: Path, folder: Path) -> list[str]:
    """Copy a submission into `folder`, unpacking its zips. Say what could not be copied."""
    faults = []
    for file in files_in(origin):
        name = file.relative_to(origin)
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if file.suffix.lower() != ".zip":
                shutil.copyfile(file, folder / name)
                continue
            with open_archive(file, _MOST_ZIPPED_FILES, _MOST_ZIPPED_BYTES) as archive:
                faults += unpack(archive, (folder / name).parent)
        except OSError as error:
            faults.append(f"{name} cannot be opened: {error.strerror}")
        except (CourseError, zipfile.BadZipFile) as error:
            faults.append(str(error))
    return faults


def is_notebook(file: Path) -> bool:
    """Whether the name or the text says so. Browsers add .txt or .json to a download."""
    if ".ipynb" in file.name.lower():
        return True
    with file.open("rb") as stream:
        start = stream.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and (b'"cells"' in start or b'"nbformat"' in start)


def read_cells(file: Path) -> list[NotebookNode]:
    """The cells of a notebook, or of a script that was exported from one."""
    if (size := file.stat().st_size) > _MOST_BYTES:
        raise Unreadable(f"is too large, at {size / 2**20:.0f} MiB: clear its outputs")
    text = _decode(file.read_bytes())
    if not text.strip():
        raise Unreadable("is empty")
    try:
        saved = _script(text) if file.suffix == ".py" else json.loads(text, strict=False)
        return [_cell(cell) for cell in saved["cells"]]
    except json.JSONDecodeError as error:
        raise Unreadable(f"is damaged or cut short: it is not valid JSON ({error})") from error
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise Unreadable("is not a notebook with a list of cells") from error


def _decode(data: bytes) -> str:
    with contextlib.suppress(UnicodeError):
        return data.decode(json.detect_encoding(data))
    return data.decode("cp1252", "replace")  # What Windows' editors call ANSI.


def _script(text: str) -> NotebookNode:
    text = text.replace("\r\n", "\n")
    if _PROMPT.search(text):
        return NotebookNode(
            cells=[cell for part in _PROMPT.split(text) for cell in _exported(part)]
        )
    notebook: NotebookNode = jupytext.reads(text, "py")
    for cell in notebook.cells:
        if quoted := _QUOTED.fullmatch(cell.source.strip()):  # Colab exports text as strings.
            cell.cell_type, cell.source = "markdown", quoted[1]
    return notebook


def _exported(part: str) -> list[NotebookNode]:
    """Jupyter exports a cell of code, two empty lines, and the text cells after it as comments."""
    found = _TEXT_AT_THE_END.search(part)
    code, text = (part[: found.start()], found[0]) if found else (part, "")
    paragraphs = (it for it in re.split(r"\n\s*\n", text.strip()) if not it.startswith("#!"))
    cells = [new_markdown_cell(re.sub(r"(?m)^# ?", "", it)) for it in paragraphs if it]
    return [new_code_cell(code.strip("\n")), *cells] if code.strip() else cells


def _cell(saved: dict[str, Any]) -> NotebookNode:
    """A cell's text, pictures and label, and whether its output says that a check passed."""
    text = "".join(saved["source"] or "").replace("\r\n", "\n").encode(errors="replace").decode()
    cell = _NEW_CELL.get(saved["cell_type"], new_raw_cell)(text)
    if cell.cell_type == "markdown" and saved.get("attachments"):
        cell.attachments = saved["attachments"]
    metadata = saved.get("metadata") or {}
    # Some editors drop nbgrader's metadata but keep the cell's id, which is the same.
    label = (metadata.get("nbgrader") or {}).get("grade_id") or saved.get("id")
    cell.metadata.label = str(label or metadata.get("id"))
    cell.metadata.has_passed = PASSED in str(saved.get("outputs"))
    return cell
