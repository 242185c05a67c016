"""Compile archives of Python source. The build runs this file under Pyodide's own Python."""

import py_compile
import tempfile
import zipfile
from pathlib import Path


def precompile(archive: Path) -> None:
    """Replace each `.py` file in the archive with its bytecode. A failure leaves it as it was."""
    partial = archive.with_suffix(".partial")
    with (
        zipfile.ZipFile(archive) as sources,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as compiled,
        tempfile.TemporaryDirectory() as folder,
    ):
        bytecode = str(Path(folder) / "module.pyc")
        for name in sources.namelist():
            if name.endswith(".py"):
                py_compile.compile(sources.extract(name, folder), bytecode, name, doraise=True)
                compiled.write(bytecode, f"{name}c")
            else:
                compiled.writestr(name, sources.read(name))
    partial.replace(archive)


if __name__ == "__main__":
    for file in Path("/downloads").glob("*.zip"):
        precompile(file)
