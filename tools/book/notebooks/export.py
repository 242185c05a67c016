"""The pages as notebooks: in plain Markdown to download, or with MyST boxes for JupyterLab."""

from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from tools.book.notebooks.cells import page_cells
from tools.book.notebooks.citations import Bibliography
from tools.book.notebooks.markdown import Writer
from tools.book.notebooks.openings import download_opening, lab_opening
from tools.book.notebooks.places import STARTS_CELL, mark_cells
from tools.book.pages import Page, list_pages
from tools.book.repository import read_repository
from tools.book.sources.labels import ParsedPage, Target, number_blocks, parse_page

_KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}


def export_notebooks(root: Path, *, lab: bool) -> dict[str, NotebookNode]:
    """Notebooks by file name: the pages with code, and for the lab the pages of prose too."""
    book = [parse_page(page) for page in list_pages(root) if page.path.exists()]
    targets = number_blocks(book) | {p.page.name: Target(p.title, p.page) for p in book}
    cell_of = mark_cells(book)
    bibliography = Bibliography(root / "book" / "references.bib")
    repository = read_repository(root)
    chosen = [parsed for parsed in book if parsed.has_code or (lab and _is_prose(parsed))]
    files = {parsed.page: f"{parsed.page.stem}.ipynb" for parsed in chosen}

    def address_of(page: Page) -> str | None:
        if repository and not (lab and page in files):
            return repository.online(page)
        return files.get(page)

    notebooks = {}
    for parsed in chosen:
        writer = Writer(parsed.page, targets, bibliography, address_of, cell_of, myst=lab)
        opening = lab_opening() if lab else download_opening(repository)
        cells = [*(opening if parsed.has_code else []), *page_cells(parsed, writer)]
        if listing := bibliography.listing(writer.cited):
            cells.append(new_markdown_cell(f"## References\n\n{listing}"))
        for number, cell in enumerate(cells):
            cell.id = cell.metadata.pop(STARTS_CELL, f"cell-{number}")
        metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
        notebooks[files[parsed.page]] = new_notebook(cells=cells, metadata=metadata)
    return notebooks


def _is_prose(parsed: ParsedPage) -> bool:
    """False for the API reference and the list of statements, which only the build writes."""
    return all(block.kind != "eval-rst" for block in parsed.blocks)
