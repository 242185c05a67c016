"""A Sphinx extension for what a deck may hold besides Markdown. book/teaching.md explains each."""

import functools
import re
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from bs4 import BeautifulSoup
from docutils import nodes
from docutils.parsers.rst.directives import unchanged_required
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from sphinx.util.docutils import ReferenceRole

from tools.book.html.documents import final_html
from tools.book.html.typeset import typeset_page
from tools.book.pages import BookError
from tools.book.site.directives import BookDirective, raw
from tools.book.slides.figures import Book
from tools.book.sources.exercises import read_question
from tools.shared.digests import digest

_FRAME = Path(__file__).with_name("templates") / "frame.html"
_REPLAY_PARTS = ("scene", "flight", "report", "regret", "drift", "stability")  # See frame.css.
_logger = logging.getLogger(__name__)
_open_book = functools.cache(Book)


def _book(config: Config) -> Book:
    return _open_book(Path(config.book_root), Path(config.book_site))


class BookLink(ReferenceRole):
    """{book}`thm-oreps` links to that place in the book, under its name there."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        """The link."""
        try:
            name, address = _book(self.config).link(self.target)
            if not name and not self.has_explicit_title:
                raise BookError(f"Give this link a text, as in {{book}}`Step 1 <{self.target}>`.")
        except BookError as error:
            _logger.warning(str(error), location=self.get_location())
            return [], []
        text = self.title if self.has_explicit_title else name
        return [nodes.reference("", text, refuri=address)], []


class BookFigure(BookDirective):
    """The book's figure with this label, in the room that the slide's text leaves."""

    required_arguments = 1
    has_content = False

    def build(self) -> list[nodes.Node]:
        """The picture."""
        picture = _book(self.config).picture(self.arguments[0])
        return [raw(f'<div class="figure">{picture}</div>')]


class Explorer(BookDirective):
    """The first explorer after a label.

    It gets a frame, so that it has keys and an address of its own, and runs only on its slide.
    """

    required_arguments = 1
    has_content = False

    def build(self) -> list[nodes.Node]:
        """The frame."""
        return self.frame("explorer")

    def frame(self, kind: str, *, query: str = "", parts: str = "") -> list[nodes.Node]:
        """Write the figure's page beside the decks, and return a frame that shows it."""
        figure = _book(self.config).moving(kind, self.arguments[0])
        main = f'<main class="{kind} {parts}">{figure}</main>'
        file = Path(self.env.app.outdir, f"{kind}-{digest([main])}.html")
        file.write_text(_FRAME.read_text("utf-8").replace("<main></main>", main), "utf-8")
        address = escape(f"{file.name}?{query}".rstrip("?"))
        frame = f'<iframe data-src="{address}" title="The {kind}"></iframe>'
        return [raw(f'<div class="figure moving">{frame}</div>')]


class Replay(Explorer):
    """The first replay after a label. All its parts at once would be too small to read."""

    option_spec: ClassVar = {"show": unchanged_required}

    def build(self) -> list[nodes.Node]:
        """The frame, with the parts that `:show:` lists."""
        parts = self.options.get("show", "scene regret").replace(",", " ").split()
        if unknown := [part for part in parts if part not in _REPLAY_PARTS]:
            choices = ", ".join(_REPLAY_PARTS)
            raise BookError(f"A replay has no part {unknown[0]!r}. Choose from {choices}.")
        return self.frame("replay", parts=" ".join(parts))


class Playground(Explorer):
    """The first playground after a label."""

    option_spec: ClassVar = {"settings": unchanged_required}

    def build(self) -> list[nodes.Node]:
        """The frame, with `:settings:` as the query of its address."""
        return self.frame("playground", query=self.options.get("settings", ""))


class Later(BookDirective):
    """What appears only at the next key."""

    def build(self) -> list[nodes.Node]:
        """A fragment, as reveal.js calls it."""
        return [nodes.container("", *self.markdown(self.text), classes=["fragment"])]


class Question(BookDirective):
    """A question, written as in a chapter. The next key shows the answer."""

    def build(self) -> list[nodes.Node]:
        """The choices and the answer. The reasons against the other choices are for the notes."""
        prompt, choices = read_question(self.text)
        parts = [raw('<div class="question">'), *self.markdown(prompt), raw('<ol type="A">')]
        for choice in choices:
            parts += [raw('<li class="right">' if choice.is_right else "<li>")]
            parts += [*self.markdown(choice.text), raw("</li>")]
        parts.append(raw("</ol>"))
        for choice in choices:
            classes = ["fragment", "answer"] if choice.is_right else ["for-notes"]
            reason = self.markdown(f"**{choice.verdict}** {choice.reason}")
            parts.append(nodes.container("", *reason, classes=classes))
        return [*parts, raw("</div>")]


class Notes(BookDirective):
    """The speaker's notes. The argument is the slide's time, as in `3 min`."""

    required_arguments = 1

    def build(self) -> list[nodes.Node]:
        """An aside, which reveal.js shows in the speaker's window alone."""
        if not (minutes := re.fullmatch(r"(\d+) min", self.arguments[0])):
            raise BookError("Give the slide's time in whole minutes, as in: {notes} 3 min")
        start = raw(f'<aside class="notes" data-minutes="{minutes[1]}">')
        return [start, *self.markdown(self.text), raw("</aside>")]


def _stand_alone(app: Sphinx, doctree: nodes.document) -> None:
    app.env.metadata[app.env.docname]["orphan"] = True  # No table of contents lists a deck.


def _finish_deck(app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Give each slide one set of notes, headed by the clock, and typeset the formulas."""
    deck, clock = BeautifulSoup(context.get("body", ""), "html.parser"), 0
    for slide in deck.select("section section"):
        asides = slide.select("aside.notes")
        minutes = sum(int(str(aside["data-minutes"])) for aside in asides)
        slide["data-timing"] = str(60 * minutes)  # For the pacing clock of the speaker's window.
        parts = [*asides, *slide.select(".for-notes")]
        text = typeset_page("".join(part.extract().decode_contents() for part in parts))
        text = f"<p><b>{minutes} min: from minute {clock} to {clock + minutes}.</b></p>{text}"
        notes = BeautifulSoup(f'<aside class="notes">{text}</aside>', "html.parser")
        # The speaker's window lacks KaTeX's style sheet, so it gets the MathML alone.
        for drawn in notes.select(".katex-html"):
            drawn.extract()
        slide.append(notes)
        clock += minutes
    context["body"] = final_html(deck)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the role, the directives and the hooks."""
    for name in ("book_root", "book_site"):
        app.add_config_value(name, "", "env")
    app.add_role("book", BookLink())
    app.add_directive("book-figure", BookFigure)
    app.add_directive("book-explorer", Explorer)
    app.add_directive("book-replay", Replay)
    app.add_directive("book-playground", Playground)
    app.add_directive("later", Later)
    app.add_directive("question", Question)
    app.add_directive("notes", Notes)
    app.connect("doctree-read", _stand_alone)
    app.connect("html-page-context", _finish_deck)
    return {}
