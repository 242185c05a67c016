"""Fingerprints that decide whether earlier work can be used again."""

import functools
import hashlib
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from tools.shared.checkout import ROOT


def digest(parts: Iterable[str | bytes]) -> str:
    """A short hash of a sequence."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:16]


def files_digest(*paths: Path) -> str:
    """A hash of the names and contents of these files, and of the files in these folders."""
    parts: list[str | bytes] = []
    for path in paths:
        for file in sorted([path, *path.rglob("*")]):
            name = file.relative_to(path)
            if file.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                parts += [name.as_posix(), file.read_bytes()]
    return digest(parts)


@functools.cache
def runtime_digest() -> str:
    """A hash of Python, the installed libraries and the package: what any notebook runs on."""
    versions = sorted({f"{d.name} {d.version}" for d in metadata.distributions()})
    code = files_digest(ROOT / "delaylearn")
    return digest([sys.version, *versions, code])
