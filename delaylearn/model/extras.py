"""Optional dependencies, imported on first use."""

import functools
import importlib
from types import ModuleType


def install_hint(extra: str) -> str:
    """The sentence that tells a user how to get an extra."""
    return f'Install the "{extra}" extra: run pip install ".[{extra}]" in a clone of delaylearn.'


def require(module: str, *, extra: str, feature: str) -> ModuleType:
    """Import `module`, or say which extra `feature` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"{feature} needs {module}. {install_hint(extra)}") from error


@functools.cache
def is_installed(module: str) -> bool:
    """Whether `module` can be imported."""
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return True
