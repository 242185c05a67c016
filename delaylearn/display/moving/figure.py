"""One piece of HTML that holds a figure's data, its style and its script."""

import functools
import hashlib
import json
import os
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from delaylearn.display.colors import COLORS
from delaylearn.display.moving.joiner import FOLDER, bundle

_TERMS = ("drift", "stability", "penalty", "bias1", "bias2", "reg")


@dataclass(frozen=True, repr=False)
class MovingFigure:
    """A replay or a playground. A notebook shows it when it is the last line of a cell.

    Attributes:
        html: All of the figure. It needs no kernel and loads nothing.
        alt: What it shows, in words.
    """

    html: str
    alt: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a web page that holds the figure, to open in any browser."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"path is {str(path)!r}. A figure is a web page: end it with .html.")
        Path(path).write_text(
            '<!doctype html><html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self.alt)}</title>"
            '<body style="font-family: system-ui, sans-serif">'
            f'<main style="max-width: 50rem; margin: auto">{self.html}</main></html>',
            "utf-8",
        )

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f'{self.alt} Show it in a notebook, or call .save("figure.html").'


def as_json(data: Any) -> str:
    """`data` without spaces. A NaN is an error, since no figure could show it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


def embed(kind: str, entry: str, data: Any, alt: str) -> MovingFigure:
    """The element `.dl-<kind>`, which `mount` in the module `entry` draws from `data`."""
    tag, assets = _assets(kind, entry)
    colors = ";".join(f"--dl-{name}:{COLORS[name]}" for name in _TERMS)
    # In single quotes, JSON's many double quotes need no escape.
    attribute = escape(as_json(data), quote=False).replace("'", "&#39;")
    return MovingFigure(
        f'<{tag} class="dl-{kind} dl-moving tex2jax_ignore mathjax_ignore" style="{colors}" '
        f'role="group" aria-label="{escape(alt)}" data-lm-suppress-shortcuts '
        f"data-figure='{attribute}'><p>{escape(alt)} This figure needs JavaScript. "
        f"In a notebook, run its cell.</p></{tag}>{assets}",
        alt,
    )


@functools.cache
def _assets(kind: str, entry: str) -> tuple[str, str]:
    """A custom element's tag, and the style and script that define it."""
    sheets = (FOLDER / "figure.css", (FOLDER / entry).with_suffix(".css"))
    style = " ".join("".join(sheet.read_text("utf-8") for sheet in sheets).split())
    modules = bundle("dom.js", entry)
    # A notebook may still hold figures that another version of this code drew.
    tag = f"dl-{kind}-{hashlib.sha256(modules.encode()).hexdigest()[:8]}"
    start = f'modules["dom.js"].define("{tag}", modules["{entry}"].mount);'
    return (
        tag,
        f'<style>{style}</style><script>(() => {{"use strict";{modules}{start}}})()</script>',
    )
