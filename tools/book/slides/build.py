"""Build the decks in slides/ into a finished site. As a Sphinx extension, after each build."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from filelock import FileLock
from sphinx.application import Sphinx

from tools.book.pages import BookError
from tools.shared.checkout import ROOT
from tools.shared.digests import files_digest

SLIDES = "slides"
_HERE = Path(__file__).parent
# All that we use of the 5 MB that sphinx-revealjs copies.
_REVEAL = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js")


def build_slides(root: Path, site: Path) -> list[Path]:
    """Write a page for each deck of the book at `root`, unless they are up to date. List them."""
    decks, output = sorted((root / SLIDES).glob("*.md")), site / SLIDES
    if not decks:
        return []
    stamp, sources = output / ".built-from", files_digest(root / SLIDES, _HERE)
    with FileLock(site.parent / "slides-lock"):
        if not stamp.exists() or stamp.read_text() != sources:
            with tempfile.TemporaryDirectory() as folder:
                built = Path(folder, "html")
                _run_sphinx(root, site, decks[0], built)
                shutil.rmtree(output, ignore_errors=True)  # Only now: a fault keeps the old decks.
                _copy_what_is_used(built, output)
            stamp.write_text(sources)
    return [output / f"{deck.stem}.html" for deck in decks]


def _run_sphinx(root: Path, site: Path, first: Path, built: Path) -> None:
    """In a process of its own, since the site's build may still be running in this one."""
    settings = {"root_doc": first.stem, "book_root": root.resolve(), "book_site": site.resolve()}
    command = [sys.executable, "-m", "sphinx", "-b", "revealjs", "-c", str(_HERE)]
    command += ["-q", "-W", "--keep-going", "--no-color", "-d", str(built.with_name("doctrees"))]
    command += [f"-D{name}={value}" for name, value in settings.items()]
    command += [str(first.parent.resolve()), str(built)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    if result.returncode:
        raise BookError(result.stderr.replace(f"{root}/", "").strip())


def _copy_what_is_used(built: Path, output: Path) -> None:
    shutil.copytree(built, output, ignore=shutil.ignore_patterns("_static", "objects.inv", ".*"))
    shutil.copytree(_HERE / "static", output / "_static")
    for name in _REVEAL:
        file = output / "_static" / "revealjs" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(built / "_static" / "revealjs" / name, file)


def _add_to_site(app: Sphinx, error: Exception | None) -> None:
    if not error:
        build_slides(Path(app.srcdir), Path(app.outdir))


def setup(app: Sphinx) -> dict[str, Any]:
    """Build the decks last, when the pages that hold their figures are finished."""
    app.connect("build-finished", _add_to_site, priority=900)
    return {"parallel_read_safe": True}
