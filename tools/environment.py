"""Create .venv from requirements.txt, or bring it up to date. Needs only the standard library."""

import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

_OLDEST_PYTHON, _NEWEST_PYTHON, _NEWEST_ON_INTEL_MAC = (3, 11), (3, 14), (3, 13)

#: Run by the environment's Python. It writes every command's launcher again, as pip does.
_WRITE_LAUNCHERS = """
import importlib.metadata, sysconfig
from pip._vendor.distlib.scripts import ScriptMaker
maker = ScriptMaker(None, sysconfig.get_path("scripts"))
maker.clobber, maker.set_mode, maker.variants = True, True, {""}
for group in ("console_scripts", "gui_scripts"):
    for entry in importlib.metadata.entry_points(group=group):
        maker.make(f"{entry.name} = {entry.module}:{entry.attr}", {"gui": group == "gui_scripts"})
"""


def ensure_environment(root: Path) -> None:
    """Install the requirements into `root`/.venv unless it has them. No package is ever removed."""
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    stamp = folder / "installed-requirements.txt"
    # The path counts because the package is installed in place, and a checkout can be moved.
    wanted = f"# {root}\n" + (root / "requirements.txt").read_text("utf-8")
    if not (python.exists() and any(python.parent.glob("pip*"))):
        _create(folder)
        stamp.unlink(missing_ok=True)
    if _has_moved(folder, python.with_name("activate")):
        _relocate(folder, python)
    if stamp.exists() and stamp.read_text("utf-8") == wanted:
        return
    warning = _missing_wheels()
    print(f"{warning}Installing requirements.txt into .venv", flush=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "-r", "requirements.txt"]
    if subprocess.call(install, cwd=root):
        advice = warning or "Mend the cause above and try again."
        sys.exit(f"pip could not install requirements.txt. {advice}".strip())
    stamp.write_text(wanted, "utf-8")


def _create(folder: Path) -> None:
    if tuple(sys.version_info) < _OLDEST_PYTHON:
        sys.exit(
            f"delaylearn needs Python 3.11 or newer, and this is {sys.version.split()[0]}. "
            "Name a newer one, as in: make book PYTHON=python3.12"
        )
    for link in [link for link in folder.glob("bin/python*") if not link.exists()]:
        link.unlink()  # The Python that it led to has gone.
    if subprocess.call([sys.executable, "-m", "venv", str(folder)]):
        sys.exit("Python could not create .venv. On Debian or Ubuntu, install python3-venv.")


def _has_moved(folder: Path, activate: Path) -> bool:
    """Whether the environment's scripts name another place than the one in which it now is."""
    if not activate.exists():
        return False
    text, place = activate.read_text("utf-8", "replace"), str(folder.absolute())
    return not any(f"{before}{shlex.quote(place)}" in text for before in "= ") and (
        f'"{place}"' not in text
    )


def _relocate(folder: Path, python: Path) -> None:
    """Write the commands' launchers and the scripts `activate` again, for the present path."""
    print("Mending the paths in .venv, which has moved", flush=True)
    python, settings = python.absolute(), (folder / "pyvenv.cfg").read_text("utf-8")
    # The Python that made the environment, which need not be the one that is running.
    ask = [str(python), "-X", "utf8", "-c", "import sys; print(sys._base_executable)"]
    base = subprocess.run(ask, capture_output=True, encoding="utf-8").stdout.strip()
    shares = ["--system-site-packages"] if "include-system-site-packages = true" in settings else []
    # venv writes these in place, and a copy made of hard links shares them with its original.
    for file in (folder / "pyvenv.cfg", *python.parent.glob("*[aA]ctivate*")):
        Path(shutil.copy(file, file.with_name("unshared"))).replace(file)
    steps = (
        [str(python), "-I", "-c", _WRITE_LAUNCHERS],
        [base, "-m", "venv", "--without-pip", *shares, str(folder)],
    )
    if not base or any(subprocess.call(step) for step in steps):
        sys.exit("The paths in .venv could not be mended. Delete .venv and try again.")


def _missing_wheels() -> str:
    """A line of advice if a pinned package has no wheel for this Python, and otherwise nothing."""
    system = sysconfig.get_platform()
    is_intel_mac = system.startswith("macosx") and platform.machine() == "x86_64"
    newest = "{}.{}".format(*(_NEWEST_ON_INTEL_MAC if is_intel_mac else _NEWEST_PYTHON))
    if system == "win-arm64":
        return (
            "cvxpy has no wheel for Windows on ARM, so pip must compile it. If that fails, delete "
            ".venv and use Python for x64, which Windows also runs.\n"
        )
    if tuple(sys.version_info[:2]) > (_NEWEST_ON_INTEL_MAC if is_intel_mac else _NEWEST_PYTHON):
        return (
            f"{'numba' if is_intel_mac else 'cvxpy'} has no wheel for this system past Python "
            f"{newest}, so pip must compile it. If that fails, delete .venv and name an older "
            f"Python, as in: make book PYTHON=python{newest}\n"
        )
    return ""


if __name__ == "__main__":
    ensure_environment(Path(__file__).resolve().parents[1])
