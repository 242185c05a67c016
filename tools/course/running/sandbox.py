"""Confine a student's kernel with bubblewrap, on Linux."""

import contextlib
import os
import shutil
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib

from tools.course.course import CourseError
from tools.shared.checkout import ROOT

_PACKAGE = ROOT / "delaylearn"
# What Python and its compiled libraries need of the system.
_SYSTEM = (
    *("/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64"),
    *("/etc/alternatives", "/etc/fonts", "/etc/ld.so.cache", "/etc/localtime"),
)
_APART = ("--unshare-all", "--die-with-parent", "--new-session", "--cap-drop", "ALL")
_PASSED_ON = ("LANG", "LC_", "LD_LIBRARY_PATH", "NUMBA_", "PYTHONUTF8", "TZ")
_INSTALL = (
    "Install it with `sudo apt install bubblewrap` or `sudo dnf install bubblewrap`. "
    "On macOS or Windows, grade in a Linux virtual machine or in WSL 2."
)


def confined_variables() -> dict[str, str]:
    """The environment of a confined kernel. The instructor's own may hold passwords."""
    kept = {name: value for name, value in os.environ.items() if name.startswith(_PASSED_ON)}
    path = os.pathsep.join([str(Path(sys.executable).parent), "/usr/bin", "/bin"])
    return kept | {"PATH": path, "PYTHONPATH": str(ROOT)}


class Sandbox:
    """Shows Python and the package, and nothing else of the clone or of the folder `hidden`.

    Making one tries it out, and raises `CourseError` if it does not work on this machine.
    """

    def __init__(self, hidden: Path) -> None:
        program = shutil.which("bwrap")
        if sys.platform != "linux" or not program:
            raise CourseError(f"Nothing was graded: --sandbox needs bubblewrap. {_INSTALL}")
        self._program, self._hidden = program, {ROOT, hidden.resolve()}
        self._has_compiled, self._warmed = False, set[str]()
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            with self.confine(folder, folder, folder) as before:
                trial = [*before, sys.executable, "-c", "import zmq"]
                tried = subprocess.run(trial, env=confined_variables(), capture_output=True)
        if tried.returncode:
            said = tried.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise CourseError(
                f"Nothing was graded: bubblewrap cannot start Python here ({said}). It needs user "
                "namespaces, which containers and some Linux systems turn off. Ask for them to be "
                f"allowed for bwrap, or use another machine. {_INSTALL}"
            )

    @contextlib.contextmanager
    def confine(self, work: Path, private: Path, folder: Path) -> Iterator[list[str]]:
        """A command that runs what follows it in `folder`. Only `work` and `private` are shared."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            home, caches = Path(temporary, "home"), _copy_caches(Path(temporary))
            _copy_font_list(home / ".cache" / "matplotlib")
            writable = {Path("/tmp"): home, Path("/dev/shm"): home, work: work, private: private}
            compiled = set(Path(temporary).rglob("*.nbc"))
            yield [
                *(self._program, *_APART, "--proc", "/proc", "--dev", "/dev"),
                *self._mounts(writable | caches),
                *("--remount-ro", "/dev", "--remount-ro", "/", "--chdir", str(folder)),
                # The kernel would exit on finding that this process is not its parent.
                *("--unsetenv", "JPY_PARENT_PID", "--setenv", "HOME", "/tmp", "--"),
            ]
            self._has_compiled |= set(Path(temporary).rglob("*.nbc")) != compiled

    def should_warm(self, notebook: str) -> bool:
        """True once for a notebook, if a kernel had to compile code, which is lost with it."""
        has_compiled, self._has_compiled = self._has_compiled, False
        if not has_compiled or notebook in self._warmed:
            return False
        self._warmed.add(notebook)
        return True

    def _mounts(self, writable: dict[Path, Path]) -> list[str]:
        python = {sys.prefix, sys.base_prefix, sys.base_exec_prefix, *site.getsitepackages()}
        if site.ENABLE_USER_SITE:
            python.add(site.getusersitepackages())
        shown = {*map(Path, (*_SYSTEM, *python)), Path(sys.executable).resolve().parent, _PACKAGE}
        mounts = [(it, ["--ro-bind", str(it)]) for it in sorted(shown) if it.exists()]
        # The clone or the course may lie inside a folder that is shown, even by way of a link.
        hidden = self._hidden | {
            place / it.relative_to(place.resolve())
            for place in shown
            for it in self._hidden
            if it.is_relative_to(place.resolve())
        }
        mounts += [(it, ["--tmpfs"]) for it in hidden]
        for link in _links_to_python():  # One may be in a folder such as ~/.local/bin.
            if not any(map(link.is_relative_to, shown)):
                mounts.append((link, ["--symlink", str(link.resolve())]))
        mounts += [(place, ["--bind", str(origin)]) for place, origin in writable.items()]
        mounts.sort(key=lambda it: len(it[0].parts))  # A folder goes before those inside it.
        words = [word for place, option in mounts for word in (*option, str(place))]
        return words + [word for it in hidden for word in ("--remount-ro", str(it))]


def _links_to_python() -> Iterator[Path]:
    link = Path(sys.executable)
    while link.is_symlink():
        yield link
        link = Path(os.path.normpath(link.parent / link.readlink()))


def _copy_caches(folder: Path) -> dict[Path, Path]:
    """A copy of each folder of compiled code. Numba ignores a cache that it cannot write to."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen).resolve()] if chosen else list(_PACKAGE.rglob("__pycache__"))
    copies = {place: folder / str(n) for n, place in enumerate(places) if place.is_dir()}
    for place, copy in copies.items():
        with contextlib.suppress(shutil.Error):  # Another process may be replacing a file.
            shutil.copytree(place, copy)
    return copies


def _copy_font_list(folder: Path) -> None:
    """Without it Matplotlib would search the fonts again for every student."""
    folder.mkdir(parents=True)
    for file in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
        shutil.copy(file, folder)
