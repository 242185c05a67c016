"""Get Pyodide, the editor and NumPy by name, pinned by hash, and keep them for later builds."""

import shutil
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock

from tools.shared.checkout import ROOT
from tools.shared.digests import files_digest

_NPM_FILES = [ROOT / "javascript" / name for name in ("package.json", "package-lock.json")]
_WHEELS = Path(__file__).with_name("wheels.txt")
_PRECOMPILE = Path(__file__).with_name("precompile.py")
_UNDER_PYODIDE = """
const pyodide = await (await import("pyodide")).loadPyodide();
pyodide.mountNodeFS("/downloads", process.cwd());
pyodide.runPython((await import("node:fs")).readFileSync(process.argv[1], "utf8"));
"""
_PLATFORM = ["--python-version=3.14", "--platform=pyemscripten_2026_0_wasm32"]
_NEVER_IMPORTED = ("/tests/", "numpy/f2py/", "numpy/_core/include/", ".pyi", ".a")
_PARTS = ("node_modules", "python_stdlib.zip", "libraries.zip")
_COMPILED = "compiled"  # Until this file is there, every build tries again.
_SECONDS = 600


class UnavailableError(Exception):
    """A tool or a download that is not to be had. The message says which, in one line."""


def downloads_folder() -> Path:
    """Where the downloads for today's pins are. It exists only once they are complete."""
    version = files_digest(*_NPM_FILES, _WHEELS, _PRECOMPILE, Path(__file__))
    return ROOT / "_build" / "downloads" / version


def download() -> Path:
    """The folder, with all of `_PARTS`. If one has been deleted, all are fetched again."""
    folder = downloads_folder()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not all((folder / part).exists() for part in _PARTS):
            partial = folder.with_suffix(".partial")
            for incomplete in (folder, partial):
                shutil.rmtree(incomplete, ignore_errors=True)
            partial.mkdir()
            _fill(partial)
            partial.rename(folder)
        if not (folder / _COMPILED).exists():
            _precompile(folder)
    return folder


def _fill(folder: Path) -> None:
    if not (npm := shutil.which("npm")):
        raise UnavailableError("npm is not installed")
    for file in _NPM_FILES:
        shutil.copy(file, folder)
    options = ["--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--fetch-retries=0"]
    _run("npm could not get Pyodide", [npm, "ci", *options], folder)
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", *_PLATFORM]
    _run("pip could not get NumPy", [*pip, "--retries=1", "-r", str(_WHEELS)], folder)
    with zipfile.ZipFile(folder / "libraries.zip", "w", zipfile.ZIP_DEFLATED) as libraries:
        for file in sorted(folder.glob("*.whl")):
            with zipfile.ZipFile(file) as wheel:
                for entry in wheel.infolist():
                    if not _is_never_imported(entry.filename):
                        libraries.writestr(entry, wheel.read(entry))
            file.unlink()
    shutil.copy(folder / "node_modules" / "pyodide" / "python_stdlib.zip", folder)


def _precompile(folder: Path) -> None:
    """Halve the page's first wait. Only Pyodide itself is sure to write bytecode that it reads."""
    node = ["node", "--input-type=module", "--eval", _UNDER_PYODIDE, str(_PRECOMPILE)]
    try:
        _run("Node.js could not compile its libraries", node, folder)
    except UnavailableError as reason:
        print(f"Python in the page will be slow to start: {reason}.")
    else:
        (folder / _COMPILED).touch()


def _is_never_imported(name: str) -> bool:
    return any(part in name if "/" in part else name.endswith(part) for part in _NEVER_IMPORTED)


def _run(failure: str, command: Sequence[str], folder: Path) -> None:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise UnavailableError(f"{failure} ({type(error).__name__})") from error
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if "error" in line.lower()]
        raise UnavailableError(f"{failure} ({errors[0].strip()[:100] if errors else 'it failed'})")
