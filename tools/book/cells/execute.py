"""Run the pages' cells, several pages at a time, and keep the outputs until something changes."""

import functools
import itertools
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from joblib import cpu_count
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from tools.book.cells.kernel import ENVIRONMENT, FIRST_CELL, LAST_CELL, run_notebook
from tools.book.pages import BookError, Page, code_cells, read_settings
from tools.shared.checkout import ROOT
from tools.shared.compiling import compile_package
from tools.shared.digests import digest, files_digest, runtime_digest

# Pages that start together would each compile the kernels, and race to write them.
_MOST_PAGES_WITHOUT_WARMING = 2


@functools.cache
def _kernel_digest() -> str:
    """A hash of all that a cell's output depends on, besides the page's own code."""
    return digest([runtime_digest(), files_digest(Path(__file__).with_name("kernel.py"))])


def cache_file(notebook: NotebookNode, cache: Path) -> Path:
    """Where the outputs of this code, under this package, are kept."""
    sources = [cell.source for cell in code_cells(notebook)]
    return cache / f"{_kernel_digest()}-{digest(sources)}.json"


def add_outputs(notebook: NotebookNode, cache: Path) -> None:
    """Fill in the outputs that `execute_pages` kept."""
    if cells := code_cells(notebook):
        kept = json.loads(cache_file(notebook, cache).read_text("utf-8"))
        notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
        for cell, outputs in zip(cells, kept["outputs"], strict=True):
            cell.outputs = nbformat.from_dict(outputs)


def execute_pages(pages: Sequence[Page], cache: Path, report: Callable[[str], None]) -> None:
    """Run the pages that have no outputs in `cache`. Every failure is reported, at the end."""
    cache.mkdir(parents=True, exist_ok=True)
    notebooks = {page: notebook for page in pages if code_cells(notebook := page.read())}
    wanted = {cache_file(notebook, cache) for notebook in notebooks.values()}
    for file in cache.glob("*.json"):
        if not file.name.startswith(_kernel_digest()):
            file.unlink()
    if sum(not file.exists() for file in wanted) > _MOST_PAGES_WITHOUT_WARMING:
        compile_package()
    with ThreadPoolExecutor(cpu_count()) as pool:
        order = slowest_first(list(notebooks))
        failures = list(pool.map(lambda p: _execute(p, notebooks[p], cache, report), order))
    if any(failures):
        raise BookError("\n\n".join(filter(None, failures)))


def slowest_first(pages: list[Page]) -> list[Page]:
    """The pages that `execute.slow_pages` lists, in its order, and then the rest."""
    slow = read_settings(pages[0].root)["execute"].get("slow_pages", []) if pages else []
    return sorted(pages, key=lambda page: [*slow, page.stem].index(page.stem))


def _execute(page: Page, notebook: NotebookNode, cache: Path, report: Callable[[str], None]) -> str:
    """Run one page unless it is cached, and return what went wrong."""
    file = cache_file(notebook, cache)
    placed = zip(notebook.cells, notebook.metadata.source_map, strict=True)
    lines = [line for cell, line in placed if cell.cell_type == "code"]
    cached = file.exists()
    if not cached:
        sources = [FIRST_CELL, *(cell.source for cell in code_cells(notebook)), LAST_CELL]
        run = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
        stopped = ""
        try:
            run_notebook(run, ENVIRONMENT)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            stopped = f"{page.name}.md: {error}"
        outputs = [cell.outputs for cell in run.cells[1:-1]]
        faults = [
            f"{page.name}.md:{line}: {fault}"
            for line, cell_outputs in zip(lines, outputs, strict=True)
            for fault in filter(None, map(_fault, cell_outputs))
        ]
        if faults or stopped:
            report(f"{page.name}.md: failed")
            return re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(faults) or stopped)
        cpu = json.loads(run.cells[-1].outputs[0].text)
        partial = file.with_suffix(f".{page.stem}")
        partial.write_text(json.dumps({"outputs": outputs, "cpu": cpu}), "utf-8")
        partial.replace(file)
    cpu = json.loads(file.read_text("utf-8"))["cpu"]
    cells = sorted(zip([b - a for a, b in itertools.pairwise(cpu)], lines, strict=False))
    slowest = ", ".join(f"line {line}: {seconds:.1f} s" for seconds, line in cells[:-4:-1])
    note = " (cached)" if cached else ""
    report(f"{page.name}.md: {cpu[-1]:.1f} s CPU{note}; slowest {slowest}")
    return ""


def _fault(output: NotebookNode) -> str:
    if output.output_type == "error":
        return "the cell raised an error.\n" + "\n".join(output.traceback)
    if output.get("name") == "stderr":
        return f"the cell wrote a warning.\n{output.text}"
    if "application/vnd.jupyter.widget-view+json" in output.get("data", {}):
        return "the cell shows a widget, which is dead on a static page. Use dl.explore."
    text = output.get("text", output.get("data", {}).get("text/plain", ""))
    if any(f"{folder}{os.sep}" in text for folder in (ROOT, sys.prefix, sys.base_prefix)):
        return f"the cell shows a path of this machine.\n{text}"
    return ""
