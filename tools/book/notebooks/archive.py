"""The package as one file that pip installs, for a reader who has only the site."""

import zipfile
from pathlib import Path

from tools.shared.checkout import ROOT

ARCHIVE = "delaylearn.zip"


def write_archive(folder: Path) -> None:
    """Write the package's sources, as the site's outputs were computed with them."""
    files = [ROOT / "pyproject.toml", ROOT / "README.md", *ROOT.glob("LICEN[CS]E*")]
    with zipfile.ZipFile(
        folder / ARCHIVE, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as to:
        for file in [*files, *package_files()]:
            to.write(file, "delaylearn" / file.relative_to(ROOT))


def package_files() -> list[Path]:
    """The package's sources, without caches."""
    return [
        file
        for file in sorted((ROOT / "delaylearn").rglob("*"))
        if file.is_file()
        and not any(part.startswith((".", "__pycache__")) for part in file.relative_to(ROOT).parts)
    ]
