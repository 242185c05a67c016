"""Repairs to numba's cache of machine code. They build on classes that numba keeps private."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_SEAL = b"delaylearn sha256 "


class _SealedFiles(IndexDataCacheFile):
    """Files that end in a checksum, since damaged machine code would load, and then crash."""

    def _dump(self, contents: Any) -> bytes:
        data = super()._dump(contents)
        return data + _SEAL + hashlib.sha256(data).digest()

    def _load_data(self, name: str) -> Any:
        data, seal, checksum = Path(self._data_path(name)).read_bytes().rpartition(_SEAL)
        if seal and hashlib.sha256(data).digest() != checksum:
            raise ValueError(f"{name} is damaged.")
        return super()._load_data(name)


class SelfRepairingCache(FunctionCache):
    """Numba's cache, in which a damaged file counts as a missing one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFiles

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling damaged bytes can raise anything.
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(OSError):  # On a full disk the kernel still runs.
            super().save_overload(*arguments)
