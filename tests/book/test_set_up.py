"""The environment that the make targets create, and what happens without a browser."""

import os
import subprocess
import sys

import pytest

from tools.environment import ensure_environment
from tools.shared.checkout import ROOT


def test_the_environment_follows_the_requirements(tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    requirements = tmp_path / "requirements.txt"
    requirements.write_text("pip\n")
    ensure_environment(tmp_path)
    assert (tmp_path / ".venv" / "pyvenv.cfg").exists()
    assert "Installing" in capfd.readouterr().out
    ensure_environment(tmp_path)
    assert capfd.readouterr().out == ""
    requirements.write_text("./no-such-folder\n")
    for _ in range(2):  # A failed install must not pass for a finished one.
        with pytest.raises(SystemExit, match="pip could not install"):
            ensure_environment(tmp_path)


def test_an_old_python_is_refused(tmp_path, monkeypatch):
    (tmp_path / "requirements.txt").touch()
    monkeypatch.setattr(sys, "version_info", (3, 10, 0))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        ensure_environment(tmp_path)


@pytest.mark.parametrize(("ci", "code", "outcome"), [("", 0, "1 skipped"), ("true", 1, "1 error")])
def test_without_chromium_a_browser_test_skips_except_under_ci(tmp_path, ci, code, outcome):
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "tests/browser/test_lab.py::test_theorems_render"],
        cwd=ROOT,
        env=os.environ | {"PATH": str(tmp_path), "CI": ci},
        capture_output=True,
        text=True,
    )
    assert result.returncode == code
    assert outcome in result.stdout
    assert "apt-get install chromium" in result.stdout
