"""Put into the site all that a page needs in order to run Python."""

import os
import shutil
import subprocess
import zipfile
from pathlib import Path

from tools.book.live.downloads import UnavailableError, download
from tools.book.notebooks.archive import package_files
from tools.book.pages import BookError, list_pages
from tools.shared.checkout import ROOT
from tools.shared.digests import files_digest

FOLDER = "_python"
_HERE = Path(__file__).parent
_PYODIDE = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_CREDITS = (
    "Pyodide (https://github.com/pyodide/pyodide) is under the Mozilla Public License 2.0.\n"
    "The licences of NumPy and tqdm are in libraries.zip. page.js holds CodeMirror:\n\n"
)


def needs_python(root: Path) -> bool:
    """Whether a page of the book at `root` has an editor."""
    texts = (page.path.read_text("utf-8") for page in list_pages(root) if page.path.exists())
    return any("{your-code}" in text or "{workbench}" in text for text in texts)


def can_gain_python(root: Path, site: Path) -> bool:
    """Whether `site` was built without the Python that it needs, and that is now to be had."""
    if (site / FOLDER).exists() or not needs_python(root):
        return False
    try:
        _node_and_downloads()
    except UnavailableError as reason:
        print(f"The site has no Python in the page: {reason}. Exercises link to their notebooks.")
        return False
    return True


def write_live_files(site: Path) -> str:
    """Write `site`/_python and return its version, or say why not and return ""."""
    try:
        node, downloads = _node_and_downloads()
    except UnavailableError as reason:
        print(f"Building without Python in the page: {reason}. Exercises link to their notebooks.")
        return ""
    folder, modules = site / FOLDER, downloads / "node_modules"
    folder.mkdir(parents=True, exist_ok=True)
    for name in _PYODIDE:
        shutil.copyfile(modules / "pyodide" / name, folder / name)
    for name in ("python_stdlib.zip", "libraries.zip"):
        shutil.copyfile(downloads / name, folder / name)
    shutil.copyfile(_HERE / "worker.js", folder / "worker.js")
    licence = (modules / "@codemirror" / "view" / "LICENSE").read_text("utf-8")
    (folder / "CREDITS.txt").write_text(_CREDITS + licence, "utf-8")
    with zipfile.ZipFile(
        folder / "package.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as package:
        package.write(_HERE / "runner.py", "delaylearn_runner.py")
        for file in package_files():
            package.write(file, file.relative_to(ROOT))
    _bundle(node, modules, folder / "page.js")
    return files_digest(_HERE, ROOT / "delaylearn", downloads / "package-lock.json")


def _node_and_downloads() -> tuple[str, Path]:
    if not (node := shutil.which("node")):
        raise UnavailableError("Node.js is not installed")
    return node, download()


def _bundle(node: str, modules: Path, file: Path) -> None:
    """Join our modules and CodeMirror's into one plain script, which also loads from a folder."""
    esbuild = [node, str(modules / "esbuild" / "bin" / "esbuild"), str(_HERE / "page.js")]
    options = ["--bundle", "--minify", "--target=es2022", f"--outfile={file}"]
    environment = os.environ | {"NODE_PATH": str(modules)}
    done = subprocess.run([*esbuild, *options], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise BookError(f"The editor's script could not be bundled.\n{done.stderr}")
