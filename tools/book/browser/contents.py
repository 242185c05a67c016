"""The printed book's title page and contents."""

import itertools
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from tools.book.browser.printing import SCHEME, Heading, Printed

_STYLE = """
body { margin: 0; color: #222832; font: 16px/1.5 system-ui, "Helvetica Neue", Arial, sans-serif }
header { padding-top: 320px; break-after: page }
h1 { margin: 0 0 1.5rem; padding-bottom: 1.5rem; border-bottom: 4px solid #0b5cad;
     font-size: 3.4rem; line-height: 1.1 }
header p { margin: 0.3rem 0; font-size: 1.25rem }
h2 { font-size: 2.3rem }
h3 { margin: 1.8rem 0 0; color: #0b5cad; break-after: avoid }
nav { margin-top: 0.7rem; break-inside: avoid }
a { display: flex; gap: 0.5em; align-items: baseline; color: inherit; text-decoration: none }
a:first-child { font-weight: 600 }
a + a { margin-left: 1.5rem; font-size: 0.9rem }
a i { flex: 1; border-bottom: 1px dotted #999 }
"""


def front_matter(settings: Mapping[str, Any], book: Sequence[Printed]) -> str:
    """A document with the title, and with a link and a page number for every section."""
    title, author, year = (escape(str(settings[key])) for key in ("title", "author", "copyright"))
    contents = "".join(
        (f"<h3>{escape(part)}</h3>" if part else "") + "".join(map(_entries, pages))
        for part, pages in itertools.groupby(book, lambda printed: printed.page.part)
    )
    return (
        f'<!doctype html><html lang="en"><style>{_STYLE}</style>'
        f"<header><h1>{title}</h1><p>By {author}</p><p>{year}</p></header>"
        f"<h2>Contents</h2>{contents}</html>"
    )


def _entries(printed: Printed) -> str:
    def entry(heading: Heading) -> str:
        address = escape(f"{SCHEME}:{printed.page.name}#{heading.id}")
        number = printed.places[heading.id][0] + 1
        return f'<a href="{address}">{escape(heading.title)}<i></i>{number}</a>'

    return f"<nav>{''.join(map(entry, printed.headings))}</nav>"
