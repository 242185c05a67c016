"""A Sphinx extension for quick questions, and for the fold around a proof's checks."""

from html import escape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from tools.book.pages import BookError
from tools.book.site.directives import BookDirective, raw
from tools.book.sources.exercises import read_question

_logger = logging.getLogger(__name__)


class Question(BookDirective):
    """Radio buttons. The style sheet shows the reason for the chosen one, with no script."""

    def build(self) -> list[nodes.Node]:
        """The prompt, the choices and the reasons."""
        prompt, choices = read_question(self.text)
        name = f"dl-question-{self.env.new_serialno('question') + 1}"
        parts = [
            raw(f'<div class="dl-question" id="{name}"><p class="dl-title">Quick question</p>'),
            raw(f'<div id="{name}-prompt">'),
            *self.markdown(prompt),
            raw(f'</div><div role="radiogroup" aria-labelledby="{name}-prompt">'),
        ]
        for choice in choices:
            parts += [
                raw(f'<label><input type="radio" name="{name}" value="{choice.letter}">'),
                raw(f"<b>{choice.letter}.</b>"),
                nodes.inline("", "", *self.parse_inline(choice.text, lineno=self.lineno)[0]),
                raw("</label>"),
            ]
        parts.append(raw('</div><div aria-live="polite">'))
        for choice in choices:
            classes = "dl-reason dl-right" if choice.is_right else "dl-reason"
            parts += [
                raw(f'<div class="{classes}" data-choice="{choice.letter}">'),
                *self.markdown(f"**{choice.verdict}** {choice.reason}"),
                raw("</div>"),
            ]
        return [*parts, raw("</div></div>")]


class ChecksStart(BookDirective):
    """Opens a fold that may hold cells, which no single directive can."""

    optional_arguments = 1

    def build(self) -> list[nodes.Node]:
        """The start of the fold, with its title."""
        if not self.arguments:
            raise BookError("Give the fold a title, such as: Numerical checks of this proof")
        title = escape(self.arguments[0])
        return [raw(f'<details class="dl-checks"><summary>{title}</summary>', gate="start")]


class ChecksEnd(BookDirective):
    """Closes that fold."""

    def build(self) -> list[nodes.Node]:
        """The end of the fold."""
        return [raw("</details>", gate="end")]


def _require_closed_folds(app: Sphinx, doctree: nodes.document) -> None:
    for gate in doctree.findall(nodes.raw):
        if "gate" in gate:
            siblings = [node for node in gate.parent.children if isinstance(node, nodes.raw)]
            gates = [node["gate"] for node in siblings if "gate" in node]
            if gates != ["start", "end"] * (len(gates) // 2):
                advice = "Each {checks-start} needs its {checks-end}, before the next heading."
                _logger.warning(advice, location=gate)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the directives."""
    app.add_directive("question", Question)
    app.add_directive("checks-start", ChecksStart)
    app.add_directive("checks-end", ChecksEnd)
    app.add_css_file("questions.css")
    app.connect("doctree-read", _require_closed_folds)
    return {"parallel_read_safe": True}
