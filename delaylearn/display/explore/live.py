"""The face for a running kernel: ipywidgets that call `draw` again."""

import traceback
from collections.abc import Callable
from html import escape
from typing import Any

from delaylearn.display.explore.controls import Control, Explorer
from delaylearn.display.explore.frames import draw_frame
from delaylearn.model.extras import require

_ADVICE = (
    'If the explorer is missing below, or says "model not found", run this cell again. '
    "A saved notebook does not keep its controls."
)
#: A slider's readout invites typing, but ipywidgets ignores what is typed into it. The advice is
#: saved with the notebook, and this style, which is part of the widget, hides it while that works.
_STYLE = (
    "<style>.dl-explorer .widget-readout { pointer-events: none; -webkit-user-modify: read-only; } "
    ".jp-OutputArea:has(.dl-explorer) .dl-advice, .dl-advice:not(.jp-OutputArea *) "
    "{ display: none; }</style>"
)


def show_live(explorer: Explorer, display: Callable[..., Any]) -> None:
    """Display a box with the controls, the picture, and a line for printed text or an error."""
    widgets = require("ipywidgets", extra="widgets", feature="explore in a notebook")
    inputs = [_input(widgets, control) for control in explorer.controls]
    picture, message = widgets.HTML(_STYLE), widgets.HTML()

    def redraw(_change: Any = None) -> None:
        position = [widget.index for widget in inputs]
        message.value = "Computing..."
        try:
            frame = draw_frame(explorer.draw, explorer.values(position))
        except (Exception, KeyboardInterrupt):
            # Raised from a callback, the error would reach only Jupyter's log.
            picture.value = _STYLE
            failure = f"draw failed at {explorer.describe(position)}\n\n{traceback.format_exc()}"
            message.value = _text(failure, role="alert")
            return
        alt = escape(f"{explorer.alt} ({explorer.describe(position)})")
        picture.value = (
            f'{_STYLE}<img src="{frame.uri}" alt="{alt}" width="{frame.width}" '
            'style="max-width: 100%; height: auto; background: white">'
        )
        message.value = _text(frame.printed, role="status")

    for widget in inputs:
        widget.observe(redraw, names="index")
    row = widgets.Box(inputs, layout={"flex_flow": "row wrap", "grid_gap": "0 2em"})
    display({"text/html": f'<p class="dl-advice">{_ADVICE}</p>'}, raw=True)
    # Shown first, so that the reader has a word to look at while the first picture is made.
    display(widgets.VBox([row, picture, message]).add_class("dl-explorer"))
    redraw()


def _input(widgets: Any, control: Control) -> Any:
    common = {
        "options": control.labels,
        "index": control.opening,
        "description": control.title,
        "style": {"description_width": "initial"},
    }
    if control.kind == "slider":
        return widgets.SelectionSlider(continuous_update=False, layout={"width": "26em"}, **common)
    kind = widgets.RadioButtons if control.kind == "radio" else widgets.Dropdown
    return kind(layout={"width": "max-content"}, **common)


def _text(text: str, role: str) -> str:
    return (
        f'<pre role="{role}" style="line-height: 1.3; white-space: pre-wrap">{escape(text)}</pre>'
    )
