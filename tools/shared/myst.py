"""Pages and assignments are both written in MyST Markdown."""

from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode


def read_notebook(text: str) -> NotebookNode:
    """MyST Markdown as a notebook. `metadata.source_map` holds the line of each cell."""
    return read_myst_markdown_notebook(text, add_source_map=True)
