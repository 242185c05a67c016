"""What the directives that mix Markdown with HTML of their own have in common."""

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.util.docutils import SphinxDirective

from tools.book.pages import BookError


def raw(html: str, **attributes: str) -> nodes.raw:
    """HTML to write as it is."""
    return nodes.raw("", html, format="html", **attributes)


class BookDirective(SphinxDirective):
    """A `BookError` from `build` is reported with the directive's file and line."""

    has_content = True
    final_argument_whitespace = True

    def build(self) -> list[nodes.Node]:
        """The directive's nodes."""
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        """Called by Sphinx."""
        try:
            return self.build()
        except BookError as error:
            raise self.error(str(error)) from error

    @property
    def text(self) -> str:
        """The directive's content, as written."""
        return "\n".join(self.content)

    def markdown(self, text: str) -> list[nodes.Node]:
        """`text`, parsed as a part of the page."""
        holder = nodes.container()
        self.state.nested_parse(StringList(text.split("\n")), self.content_offset, holder)
        return list(holder.children)
