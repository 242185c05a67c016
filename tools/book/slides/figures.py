"""Find the book's labels, and take their figures from the built site."""

import functools
import re
from pathlib import Path

from tools.book.pages import BookError, list_pages
from tools.book.sources.labels import Target, number_blocks, parse_page

_PICTURE = re.compile(r"<figure [^>]*>\s*(<img [^>]*>)")
# A moving figure is one piece of HTML that ends with its script.
_MOVING = {
    "replay": re.compile(r"<dl-watch-.*?</script>", re.DOTALL),
    "playground": re.compile(r"<dl-playground-.*?</script>", re.DOTALL),
    "explorer": re.compile(r"<style>form\.dl-explorer.*?</script>", re.DOTALL),
}
_SITE_FILE = re.compile(r"(?:\.\./)*(_images|_frames)/")


class Book:
    """The book at `root`, built into `site`. Addresses are as seen from a folder of the site."""

    def __init__(self, root: Path, site: Path) -> None:
        self._targets = number_blocks([parse_page(page) for page in list_pages(root)])
        self._read = functools.cache(lambda name: (site / f"{name}.html").read_text("utf-8"))

    def link(self, label: str) -> tuple[str, str]:
        """What `label` is called, such as "Theorem 7.1", and its address."""
        target = self._target(label)
        return target.text, f"../{target.page.name}.html#{self._start(label)[1]}"

    def picture(self, label: str) -> str:
        """The `img` element of the figure `label`."""
        start = self._start(label)
        if not (found := _PICTURE.match(start.string, start.start())):
            raise BookError(f"{label!r} is not the label of a figure.")
        return _SITE_FILE.sub(r"../\1/", found[1]).replace(' loading="lazy"', "")

    def moving(self, kind: str, label: str) -> str:
        """The first figure of this kind after `label`, on that label's page."""
        start = self._start(label)
        if not (found := _MOVING[kind].search(start.string, start.start())):
            raise BookError(f"{self._target(label).page.name}.md has no {kind} after {label!r}.")
        return _SITE_FILE.sub(r"../\1/", found[0])

    def _target(self, label: str) -> Target:
        if label not in self._targets:
            raise BookError(f"The book has no label {label!r}. Copy one from a page's Markdown.")
        return self._targets[label]

    def _start(self, label: str) -> re.Match[str]:
        """The tag that bears `label` in its built page."""
        name = self._target(label).page.name
        tag = rf'<\w+ (?:[^<>]* )?id="((?:equation-)?{re.escape(label)})"'
        if not (found := re.search(tag, self._read(name))):
            raise BookError(f"The built page {name}.html lacks {label!r}. Run `make book`.")
        return found
