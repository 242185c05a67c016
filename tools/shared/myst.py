"""Pages and assignments are both written in MyST Markdown."""

import copy
import functools

from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode


def read_notebook(text: str) -> NotebookNode:
    """MyST Markdown as a notebook. `metadata.source_map` holds the line of each cell."""
    return copy.deepcopy(_parsed(text))


@functools.lru_cache(maxsize=64)  # A build reads each page many times.
def _parsed(text: str) -> NotebookNode:
    return read_myst_markdown_notebook(text, add_source_map=True)
