"""How long a reader waits for Python in the page: the first result, and each later check."""

import statistics
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from benchmarks.timing import duration

if TYPE_CHECKING:
    from playwright.sync_api import Locator

HEADER = ("Wait", "Cases", "Median", "Longest")
_LOADS = 3
# Timed inside the page, since Playwright looks for a change only twice a second.
_TIMED_RUN = """(panel, run) => new Promise((resolve) => {
    const started = performance.now();
    new MutationObserver(() => {
        if (panel.dataset.state !== "running") resolve((performance.now() - started) / 1000);
    }).observe(panel, { attributeFilter: ["data-state"] });
    run.click();
})"""


def _seconds_until(state: str, panel: "Locator") -> float:
    run = panel.get_by_role("button", name="Run", exact=True).element_handle()
    seconds: float = panel.evaluate(_TIMED_RUN, run)
    if panel.get_attribute("data-state") != state:
        raise RuntimeError(panel.inner_text())
    return seconds


def rows() -> Iterator[list[object]]:
    """From localhost, each page in a browser with an empty cache."""
    # Imported here, so that the other tables need neither the book's tools nor a browser.
    from tools.book.browser.visit import chromium, visit
    from tools.book.site.build import current_site
    from tools.book.site.serve import site_server

    site, bench, first, later = current_site(), [], [], []
    with site_server(site, 0) as server, chromium() as browser:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        book = f"http://127.0.0.1:{server.server_port}/book"
        for _ in range(_LOADS):
            with visit(browser, f"{book}/workbench.html") as opened:
                bench.append(_seconds_until("done", opened.page.locator(".dl-workbench")))
        for chapter in sorted((site / "book" / "chapters").glob("*.html")):
            with visit(browser, f"{book}/chapters/{chapter.name}") as opened:
                exercises = opened.page.locator(".dl-exercise").all()
                for exercise in exercises:
                    exercise.get_by_role("button", name="Load the solution").click()
                first.append(_seconds_until("passed", exercises[0]))
                later += [_seconds_until("passed", exercise) for exercise in exercises]
        server.shutdown()
    waits = {
        "The workbench's first result": bench,
        "A chapter's first check": first,
        "A later check of a right answer": later,
    }
    for name, times in waits.items():
        yield [name, len(times), duration(statistics.median(times)), duration(max(times))]
