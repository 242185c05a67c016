"""The face for a page without a kernel: every frame drawn ahead, behind plain HTML controls."""

import itertools
import json
import math
from html import escape
from importlib import resources

from delaylearn.display.explore.controls import Control, Explorer
from delaylearn.display.explore.frames import Frame, draw_frame

MOST_FRAMES = 200


def as_html(explorer: Explorer) -> str:
    """A self-contained element. The book's build moves its pictures out into files."""
    frames = _draw_all(explorer)
    first = frames[explorer.opening]
    table = [
        {"src": frame.uri, "alt": _alt(explorer, position), "printed": frame.printed}
        for position, frame in frames.items()
    ]
    # Room for the largest frame and the longest text, so that the page never jumps.
    width = max(frame.width for frame in frames.values())
    height = max(frame.height for frame in frames.values())
    lines = max(len(frame.printed.splitlines()) for frame in frames.values())
    files = resources.files(__package__)
    return (
        f"<style>{files.joinpath('explorer.css').read_text('utf-8')}</style>"
        '<form class="dl-explorer tex2jax_ignore mathjax_ignore" autocomplete="off" '
        f'aria-label="Explorer" data-frames="{escape(json.dumps(table))}">'
        f'<div class="dl-controls">{"".join(map(_control, explorer.controls))}</div>'
        '<div class="dl-loading"></div>'
        f'<img src="{first.uri}" alt="{escape(_alt(explorer, explorer.opening))}" '
        f'width="{width}" height="{height}" style="aspect-ratio: {width} / {height}">'
        f'<div class="dl-printed" role="status" style="min-height: {1.4 * lines:.1f}em">'
        f"{escape(first.printed)}</div>"
        "<noscript>The controls need JavaScript.</noscript></form>"
        f"<script>{files.joinpath('explorer.js').read_text('utf-8')}</script>"
    )


def _draw_all(explorer: Explorer) -> dict[tuple[int, ...], Frame]:
    sizes = [len(control.values) for control in explorer.controls]
    if math.prod(sizes) > MOST_FRAMES:
        factors = " x ".join(f"{len(c.values)} ({c.name})" for c in explorer.controls)
        raise ValueError(
            f"The controls have {factors} = {math.prod(sizes):,} combinations, and a static page "
            f"holds at most {MOST_FRAMES}. Give fewer values, split the explorer in two, or run it "
            "live in a notebook, where there is no limit."
        )
    frames = {}
    for position in itertools.product(*map(range, sizes)):
        try:
            frames[position] = draw_frame(explorer.draw, explorer.values(position))
        except Exception as error:
            error.add_note(f"draw failed at {explorer.describe(position)}")
            raise
    return frames


def _alt(explorer: Explorer, position: tuple[int, ...]) -> str:
    return f"{explorer.alt} ({explorer.describe(position)})"


def _control(control: Control) -> str:
    title, name = escape(control.title), escape(control.name)
    labels = [escape(label) for label in control.labels]
    if control.kind == "slider":
        shown = labels[control.opening]
        body = (
            f'<input type="range" aria-label="{title}" aria-valuetext="{shown}" min="0" '
            f'max="{len(labels) - 1}" step="1" value="{control.opening}">'
            f'<output aria-hidden="true" style="min-width: {max(map(len, labels))}ch">'
            f"{shown}</output>"
        )
    elif control.kind == "radio":
        body = "".join(
            f'<label><input type="radio" name="dl-{name}" value="{i}"'
            f"{' checked' if i == control.opening else ''}>{label}</label>"
            for i, label in enumerate(labels)
        )
    else:
        options = "".join(
            f'<option value="{i}"{" selected" if i == control.opening else ""}>{label}</option>'
            for i, label in enumerate(labels)
        )
        body = f'<select aria-label="{title}">{options}</select>'
    return (
        f'<div class="dl-control" role="group" aria-label="{title}" '
        f'data-labels="{escape(json.dumps(control.labels))}">'
        f'<span class="dl-title">{title}</span>{body}</div>'
    )
