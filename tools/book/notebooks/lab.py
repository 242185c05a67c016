"""The reader's own folder of notebooks, which is refreshed without ever losing an edit."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.book.notebooks.export import export_notebooks
from tools.book.repository import NOTEBOOKS
from tools.shared.digests import digest

_EXPORTED = "delaylearn_exported"


def refresh_notebooks(root: Path) -> list[Path]:
    """Write the notebooks that are missing or unedited. Return the edited ones that fell behind.

    Running a notebook is no edit. Its outputs stay until the book's page changes.
    """
    folder = root / NOTEBOOKS
    folder.mkdir(exist_ok=True)
    behind = []
    for name, notebook in export_notebooks(root, lab=True).items():
        file = folder / name
        notebook.metadata[_EXPORTED] = _cells_digest(notebook)
        if file.exists():
            exported, edited = _history(file)
            if exported == notebook.metadata[_EXPORTED]:
                continue
            if edited:
                behind.append(file)
                continue
        nbformat.write(notebook, file)
    return behind


def _history(file: Path) -> tuple[str | None, bool]:
    """The digest that `file` had when it was exported, and whether it was edited since."""
    try:
        notebook = nbformat.read(file, as_version=4)
        exported = notebook.metadata.get(_EXPORTED)
        return exported, exported != _cells_digest(notebook)
    except (ValueError, AttributeError, nbformat.ValidationError):
        return None, True  # Whatever it holds now, it is the reader's.


def _cells_digest(notebook: NotebookNode) -> str:
    # Running the last cell makes JupyterLab add an empty one.
    return digest(cell.cell_type + cell.source for cell in notebook.cells if cell.source.strip())
