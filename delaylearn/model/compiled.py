"""The decorator behind every kernel. Without numba, as in a browser, kernels are plain Python."""

import contextlib
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

try:
    import numba
    import numba.extending
except ImportError:
    numba = None  # type: ignore[assignment, unused-ignore]
else:
    from delaylearn.model.compiling import Attendant

    _attendant = Attendant()

_Function = TypeVar("_Function", bound=Callable[..., Any])
_KERNEL = re.compile(rb"^@\w*kernel\b", re.MULTILINE)
_IMPORT = re.compile(rb"^from delaylearn\.([\w.]+) import", re.MULTILINE)
_PACKAGE = Path(__file__).parents[1]


def keyed_files(folder: Path) -> list[Path]:
    """The files of `folder` that hold kernels, and those from which the kernels can take names.

    These are the files beside them that they import, and any imported file that holds kernels.
    """
    pending = [file for file in folder.glob("*.py") if _KERNEL.search(file.read_bytes())]
    keyed = set(pending)
    while pending:
        file = pending.pop()
        for name in _IMPORT.findall(file.read_bytes()):
            source = _PACKAGE.joinpath(*name.decode().split(".")).with_suffix(".py")
            if source in keyed or not source.exists():
                continue
            if _KERNEL.search(source.read_bytes()):
                pending.append(source)
                keyed.add(source)
            elif source.parent == file.parent:
                keyed.add(source)
    return sorted(keyed)


@functools.cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, keyed_files(folder)))).hexdigest()[:12]


def _compile(function: _Function, is_inner: bool = False, **options: Any) -> _Function:
    if numba is None or numba.config.DISABLE_JIT:
        return _as_plain_python(function)
    # Numba's cache misses an edit to a callee in another file. This digest in its name does not.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    if is_inner:
        return cast(_Function, numba.extending.register_jitable(**options)(function))
    compiled = _cached(function, options)
    compiled.compile = functools.partial(_attendant.attend, compiled.compile)
    return cast(_Function, compiled)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba's compiled function, with the best cache that can be had: ours, numba's, or none."""
    compiled = numba.njit(**options)(function)
    # This fails if numba's private classes have changed, or if no folder can be written.
    with contextlib.suppress(Exception):
        from delaylearn.model.kernel_cache import SelfRepairingCache

        if hasattr(compiled, "_cache"):
            compiled._cache = SelfRepairingCache(function)
            return compiled
    with contextlib.suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function)
    return compiled


def _as_plain_python(function: _Function) -> _Function:
    """`function`, which like compiled code goes on through log(0) and overflow with no warning."""

    @functools.wraps(function)
    def quietly(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return cast(_Function, quietly)


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use and keep the machine code on disk.

    It may return numbers or one array. Ctrl-C can crash numba while it returns a tuple of arrays.
    """
    return _compile(function)


def summing_kernel(function: _Function) -> _Function:
    """Like `kernel`, but sums may be reordered, which lets them use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract"})


def inlined_kernel(function: _Function) -> _Function:
    """Like `kernel`, for a helper of other kernels, so short that a call would cost too much."""
    return _compile(function, forceinline=True)


def inner_kernel(function: _Function) -> _Function:
    """A part of other kernels, which makes no array. It is quicker to compile and to call.

    Called from Python, it runs as plain Python.
    """
    return _compile(function, is_inner=True, _nrt=False)


def inner_summing_kernel(function: _Function) -> _Function:
    """Both an `inner_kernel` and a `summing_kernel`."""
    return _compile(function, is_inner=True, _nrt=False, fastmath={"reassoc", "contract"})


def checked_kernel(function: _Function) -> _Function:
    """Like `kernel`, for indices that a user may have made: one out of range is an IndexError."""
    return _compile(function, boundscheck=True)
