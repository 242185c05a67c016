"""Typeset formulas with KaTeX while the site is built, so that a page needs no script for them."""

import contextlib
import functools
import html
import re
import threading
from concurrent.futures import Future
from pathlib import Path

from py_mini_racer import MiniRacer

from tools.book.pages import BookError
from tools.shared.checkout import ROOT

KATEX = Path("vendor", "katex")
_WAITING = re.compile(r"<dl-(inline|display)>(.*?)</dl-\1>", re.DOTALL)
_CUT = '</span><span class="katex-base">'
_RENDER = """
function render(tex, displayMode) {
  try {
    return { html: katex.renderToString(tex, { displayMode, strict: "ignore" }) };
  } catch (error) {
    return { error: error.rawMessage ?? error.message };
  }
}
"""


def _keep_engine(opened: Future[MiniRacer]) -> None:
    """Open an engine, and close it when the program ends, both in this thread.

    On a processor with memory protection keys, V8 crashes if a thread older than it closes it.
    """
    try:
        engine = MiniRacer()
    except Exception as error:
        opened.set_exception(error)
        return
    with contextlib.closing(engine):
        opened.set_result(engine)
        threading.main_thread().join()


@functools.cache
def _engine() -> MiniRacer:
    # Made in this thread, it would adopt any event loop that runs here, and die with that loop.
    opened: Future[MiniRacer] = Future()
    threading.Thread(target=_keep_engine, args=[opened], daemon=False).start()
    engine = opened.result()
    engine.eval((ROOT / "book" / "_static" / KATEX / "katex.min.js").read_text("utf-8") + _RENDER)
    return engine


@functools.cache
def typeset(tex: str, *, display: bool) -> str:
    """HTML for the eye, with MathML for screen readers."""
    result = _engine().call("render", tex, display)
    if "error" in result:
        raise BookError(f"Bad TeX in ${' '.join(tex.split())}$: {result['error']}")
    # KaTeX cuts a formula after each operator. A line may break there, and at no other place.
    return str(result["html"]).replace(_CUT, _CUT if display else _CUT.replace("><", "><wbr><"))


def waiting_formula(tex: str, *, display: bool) -> str:
    """A stand-in that `typeset_page` replaces. A page is far quicker to edit before that."""
    typeset(tex, display=display)
    tag = "dl-display" if display else "dl-inline"
    return f"<{tag}>{html.escape(tex)}</{tag}>"


def typeset_page(page: str) -> str:
    """`page` with every waiting formula typeset."""
    return _WAITING.sub(lambda m: typeset(html.unescape(m[2]), display=m[1] == "display"), page)
