"""Build the whole site."""

import contextlib
import gc
import io
import shutil
import warnings
from pathlib import Path

from filelock import FileLock
from jupyter_book.sphinx import build_sphinx
from sphinx.util.console import strip_colors

from tools.book.live.downloads import downloads_folder
from tools.book.live.files import can_gain_python
from tools.book.pages import BookError
from tools.shared.checkout import ROOT
from tools.shared.digests import digest, files_digest, runtime_digest


def run_sphinx(root: Path, output: Path) -> list[str]:
    """Build the book at `root` into `output`/html, afresh, and return the warnings."""
    site = output / "html"
    for folder in (site, output / "doctrees"):
        shutil.rmtree(folder, ignore_errors=True)
    # At the default of 700, a fifth of Sphinx's time goes to searching its trees for garbage.
    gc.set_threshold(200_000)
    with contextlib.redirect_stderr(io.StringIO()) as log, warnings.catch_warnings():
        # On Windows pyzmq warns that it starts a thread of its own. That is no fault of the book.
        warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)
        result = build_sphinx(
            root,
            site,
            doctreedir=output / "doctrees",
            path_config=str(root / "_config.yml"),
            noconfig=True,
            confoverrides={
                "external_toc_path": (root / "_toc.yml").as_posix(),
                "latex_individualpages": False,
            },
            quiet=True,
            warningiserror=True,
            keep_going=True,
        )
    text = strip_colors(log.getvalue()).replace(f"{root}/", "")
    lines = [line for line in text.splitlines() if line.strip()]
    if isinstance(cause := getattr(result, "orig_exc", None), BookError):
        faults = [line for line in lines if "WARNING: " in line or "ERROR: " in line]
        raise BookError("\n".join([*faults, str(cause)])) from None
    if isinstance(result, BaseException):
        raise BookError(text) from result
    return lines


def build_site(root: Path = ROOT, output: Path | None = None) -> Path:
    """Build the site and return its folder. Any warning or broken reference is an error."""
    output = output or root / "_build"
    stamp = output / "built-from"
    stamp.unlink(missing_ok=True)
    sources = _sources_digest(root)
    if faults := run_sphinx(root, output):
        raise BookError("\n".join(faults))
    stamp.write_text(sources)
    return output / "html"


def current_site(root: Path = ROOT, *, with_python: bool = False) -> Path:
    """The site's folder, built first unless it was built from today's sources.

    `with_python` also builds it again if it lacks Python in the page, and can now have it.
    """
    stamp = root / "_build" / "built-from"
    site = root / "_build" / "html"
    site.parent.mkdir(exist_ok=True)
    with FileLock(site.parent / "lock"):  # Tests that run side by side build it once.
        is_current = site.exists() and stamp.exists() and stamp.read_text() == _sources_digest(root)
        if is_current and not (with_python and can_gain_python(root, site)):
            return site
        return build_site(root)


def _sources_digest(root: Path) -> str:
    files = files_digest(root / "book", root / "_config.yml", root / "_toc.yml", ROOT / "tools")
    return digest([runtime_digest(), files, downloads_folder().name])
