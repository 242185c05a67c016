"""How long a reader with a slow machine waits for Chapter 8's text, and for its formulas."""

import statistics
import threading
from collections.abc import Iterator
from pathlib import Path

HEADER = ("CPU", "First text", "First formula", "Ratio", "Loaded")
_PAGE = "book/chapters/08-uob-reps.html"
_LOADS = 5
# A formula counts once it has a size and its fonts have loaded, and the next frame has begun.
_WATCH = """
window.shown = new Promise((resolve) => {
  const look = () => {
    const formula = document.querySelector("article .math :is(.katex, mjx-math)");
    const fonts = [...document.fonts].filter((font) => /KaTeX|MJX/.test(font.family));
    const drawn = formula?.getBoundingClientRect().width
      && fonts.some((font) => font.status === "loaded")
      && fonts.every((font) => font.status !== "loading");
    requestAnimationFrame(drawn ? () => resolve(performance.now()) : look);
  };
  look();
});
"""
_READ = """async () => {
  const formula = await window.shown;
  const text = performance.getEntriesByName("first-contentful-paint")[0].startTime;
  const bytes = performance.getEntries().reduce((sum, e) => sum + (e.decodedBodySize ?? 0), 0);
  return [text / 1000, Math.max(text, formula) / 1000, bytes / 1e6];
}"""


def rows(site: Path | None = None) -> Iterator[tuple[str, ...]]:
    """Medians of five loads from this machine with an empty cache, at full speed and slowed."""
    # Imported here, so that the other tables need neither the book's tools nor a browser.
    from tools.book.browser.visit import chromium
    from tools.book.site.build import current_site
    from tools.book.site.serve import site_server

    with site_server(site or current_site(), 0) as server, chromium() as browser:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for name, slowing in ("Full speed", 1), ("Four times slower", 4):
            loads = []
            for _ in range(_LOADS):
                with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
                    tab = context.new_page()
                    tools = context.new_cdp_session(tab)
                    tools.send("Emulation.setCPUThrottlingRate", {"rate": slowing})
                    tab.add_init_script(_WATCH)
                    tab.goto(f"http://127.0.0.1:{server.server_port}/{_PAGE}", timeout=0)
                    loads.append(tab.evaluate(_READ))
            text, formula, size = map(statistics.median, zip(*loads, strict=True))
            yield (
                name,
                f"{text:.2f} s",
                f"{formula:.2f} s",
                f"{formula / text:.1f}",
                f"{size:.1f} MB",
            )
        server.shutdown()
