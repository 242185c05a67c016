"""Open built pages in Chromium, cut off from the network."""

import contextlib
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, Route, sync_playwright

from tools.book.pages import BookError

NO_CHROMIUM = (
    "No Chromium on PATH. Install it with your package manager, such as "
    "`sudo apt-get install chromium`, or put Google Chrome on PATH."
)
_NAMES = (
    "chromium-headless-shell",  # The same engine without windows, which take a second each to open.
    "chromium",
    "google-chrome",
    "google-chrome-stable",
    "chromium-browser",
    "chrome",
)
_USUAL_PLACES = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
# Headless Chromium can stop granting idle time to a tab that has nothing to do. JupyterLab waits
# for idle time, with no deadline, before it shows each Markdown cell.
_IDLE_DEADLINE = """{
    const request = window.requestIdleCallback.bind(window);
    window.requestIdleCallback = (work, options) => request(work, {timeout: 500, ...options});
}"""


@dataclass
class Visit:
    """An open page, and every script error, failed request and outside request on it."""

    page: Page
    problems: list[str] = field(default_factory=list)


def find_chromium() -> str | None:
    """The path of a Chromium on PATH, or of Chrome or Edge where macOS and Windows put them."""
    return next(filter(None, map(shutil.which, [*_NAMES, *_USUAL_PLACES])), None)


def require_chromium() -> str:
    """The same, or an error that says how to get one."""
    if (path := find_chromium()) is None:
        raise BookError(NO_CHROMIUM)
    return path


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """A headless browser."""
    path = require_chromium()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as it:
        yield it


@contextlib.contextmanager
def visit(
    browser: Browser, url: str, *, phone: bool = False, dark: bool = False
) -> Iterator[Visit]:
    """Open `url` and wait for its mathematics. Requests to any other host are blocked."""
    with browser.new_context(
        viewport={"width": 375, "height": 740} if phone else {"width": 1280, "height": 900},
        has_touch=phone,
        color_scheme="dark" if dark else "light",
    ) as context:
        context.set_default_timeout(120_000)
        context.add_init_script(_IDLE_DEADLINE)
        page = context.new_page()
        problems: list[str] = []

        def block(route: Route) -> None:
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        context.route(lambda to: urlsplit(to).netloc != urlsplit(url).netloc, block)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("response", lambda r: None if r.status < 400 else problems.append(f"lost: {r.url}"))
        page.goto(url)
        # Feedback pages typeset in the browser. The book's pages wait only for their fonts.
        page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
        )
        yield Visit(page, problems)


def maths_errors(page: Page) -> list[str]:
    """Formulas left as text, or that MathJax refused or drew with an unknown command in red."""
    errors: list[str] = page.evaluate(
        """() => [...document.querySelectorAll(
            'mjx-merror, mjx-mtext[style*="red"], .math:not(:has(mjx-container, .katex math))'
        )].map(e => e.getAttribute('data-mjx-error') ?? e.closest('.math').textContent)"""
    )
    return [f"mathematics: {error}" for error in errors]


def unfold(page: Page) -> None:
    """Open every solution at once, and load every picture."""
    page.add_style_tag(
        content="* { transition: none !important; scroll-behavior: auto !important }"
    )
    page.evaluate(
        """async () => {
            document.querySelectorAll('.toggle-hidden')
                .forEach(e => e.classList.remove('toggle-hidden'));
            await Promise.all([...document.querySelectorAll('article img')]
                .map(image => { image.loading = 'eager'; return image.decode(); }));
        }"""
    )


def screenshot(file: Path, folder: Path, *, phone: bool, dark: bool) -> list[str]:
    """Photograph a page in slices, with its solutions unfolded. Return its problems."""
    folder.mkdir(parents=True, exist_ok=True)
    prefix = file.stem + ("-phone" if phone else "") + ("-dark" if dark else "")
    for old in folder.glob(f"{prefix}-[0-9][0-9].png"):
        old.unlink()
    with chromium() as browser, visit(browser, file.as_uri(), phone=phone, dark=dark) as opened:
        page = opened.page
        unfold(page)
        page.add_style_tag(content=".bd-header-article, #pst-back-to-top { visibility: hidden }")
        width = 375 if phone else 1280
        page.set_viewport_size({"width": width, "height": 1600})
        height = page.evaluate("document.documentElement.scrollHeight")
        for number, top in enumerate(range(0, height, 1550), start=1):
            page.evaluate("top => scrollTo({top, behavior: 'instant'})", top)
            page.screenshot(path=folder / f"{prefix}-{number:02}.png")
        print(f"{folder / prefix}-01.png to -{number:02}.png")
        return opened.problems + maths_errors(page)
