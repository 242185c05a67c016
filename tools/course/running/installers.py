"""Keep a student's `pip install` from changing the environment that grades the others."""

import os
from pathlib import Path

from tools.course.running.inside import NO_INSTALLS

_MODULES = ("pip", "uv", "conda")
_PROGRAMS = ("pip", "pip3", "uv", "conda", "mamba", "micromamba", "apt", "apt-get")


def stand_in_for_installers(folder: Path, variables: dict[str, str]) -> dict[str, str]:
    """Write installers that do nothing into `folder`. Return the variables that put them first.

    This guards against habit, and is no sandbox.
    """
    folder.mkdir()
    for name in _MODULES:  # The real `pip` program imports the module too.
        (folder / f"{name}.py").write_text(f"print('{NO_INSTALLS}.')\nraise SystemExit\n", "utf-8")
    for name in _PROGRAMS:
        (folder / f"{name}.bat").write_text(f"@echo {NO_INSTALLS}.\n", "utf-8")
        (folder / name).write_text(f"#!/bin/sh\necho {NO_INSTALLS}.\n", "utf-8")
        (folder / name).chmod(0o755)
    return {
        name: os.pathsep.join(filter(None, [str(folder), variables.get(name)]))
        for name in ("PATH", "PYTHONPATH")
    }
