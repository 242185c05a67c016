"""The pages and the site under test, and the rule that CI skips nothing."""

import gc
import os
from functools import partial
from pathlib import Path

import pytest

gc.set_threshold(50_000)  # The parsed pages are millions of objects, and stay to the end.

_BEYOND_THE_PACKAGE = {
    Path(__file__).with_name(name) for name in ("book", "browser", "course", "install")
}
_LONGEST = ("test_running_downloads.py", "test_site.py")


def pytest_addoption(parser):
    parser.addoption(
        "--draft",
        type=lambda folder: Path(folder).resolve(),
        help="check the pages of this draft, as in --draft=_build/drafts/05-hedge, not the book",
    )
    parser.addoption("--quick", action="store_true", help="test the package alone")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path in _BEYOND_THE_PACKAGE:
        return True
    return None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """One more worker than cores, since one is often waiting for the site or a browser."""
    from joblib import cpu_count

    return cpu_count() + (not config.getoption("quick"))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Keep every core busy to the end.

    The longest files start first, and build the site. What needs no site runs in the meantime.
    The package's many short files come last, where they fill the gaps.
    """
    waits_for_site = {item.path for item in items if "site" in item.fixturenames}

    def place(item):
        is_package = _BEYOND_THE_PACKAGE.isdisjoint(item.path.parents)
        return item.path.name not in _LONGEST, is_package, item.path in waits_for_site

    items.sort(key=place)


def _pages(config, kind):
    # Imported here, so that the package's own tests run without the book's tools installed.
    from tools.book.pages import code_cells, list_pages
    from tools.book.site.draft import drafted_pages
    from tools.shared.checkout import ROOT

    draft = config.getoption("draft")
    pages = drafted_pages(draft) if draft else list_pages(ROOT)
    if kind == "chapter":
        return [page for page in pages if page.chapter]
    if kind == "page_with_code":
        return [page for page in pages if page.path.exists() and code_cells(page.read())]
    return pages


def pytest_generate_tests(metafunc):
    """A test that asks for `book_page`, `chapter` or `page_with_code` runs once for each."""
    for kind in {"book_page", "chapter", "page_with_code"} & set(metafunc.fixturenames):
        pages = _pages(metafunc.config, kind)
        metafunc.parametrize(kind, pages, ids=[page.stem for page in pages], scope="module")


@pytest.fixture(scope="session")
def site(pytestconfig):
    """The folder of the built book."""
    from tests.book.books import in_a_new_process
    from tools.book.site.build import current_site

    draft = pytestconfig.getoption("draft")
    return draft / "html" if draft else in_a_new_process(partial(current_site, with_python=True))


def _refuse_a_skip(report):
    if os.environ.get("CI") == "true" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped under CI=true. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_a_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_a_skip((yield))
