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
        for file in [*files, *sorted((ROOT / "delaylearn").rglob("*"))]:
            name = file.relative_to(ROOT)
            if file.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                to.write(file, "delaylearn" / name)
