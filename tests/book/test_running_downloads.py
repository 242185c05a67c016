"""Every download runs as a reader would run it: live, and far from the repository."""

from concurrent.futures import ThreadPoolExecutor

import nbformat
from joblib import cpu_count
from nbclient.exceptions import CellExecutionError

from tools.book.cells.execute import slowest_first
from tools.book.cells.kernel import run_notebook
from tools.book.pages import list_pages
from tools.shared.checkout import ROOT


def failure(file):
    notebook = nbformat.read(file, as_version=4)
    try:
        run_notebook(notebook, {"PYTHONPATH": "", "DELAYLEARN_STATIC": "", "OMP_NUM_THREADS": "1"})
    except CellExecutionError as error:
        return f"{file.name}: {error}"
    # A live explorer shows its error and lets the notebook go on.
    widgets = str(notebook.metadata.get("widgets", ""))
    return f"{file.name}: {widgets.partition('draw failed')[2][:2000]}" * ("draw failed" in widgets)


def test_every_download_runs_in_an_empty_folder(site):
    order = [page.stem for page in slowest_first(list_pages(ROOT))]
    files = sorted((site / "notebooks").glob("*.ipynb"), key=lambda file: order.index(file.stem))
    assert files
    with ThreadPoolExecutor(cpu_count()) as pool:
        failures = "\n\n".join(filter(None, pool.map(failure, files)))
    assert not failures, failures
