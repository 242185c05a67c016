"""Where this copy of the repository is."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
