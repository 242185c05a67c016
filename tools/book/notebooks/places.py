"""Where a link from another notebook lands. Jupyter can scroll to a cell, by the cell's id."""

import re
from collections import Counter
from collections.abc import Sequence

from tools.book.sources.blocks import walk
from tools.book.sources.labels import ParsedPage

#: The option of a block that starts a cell. It holds the cell's id.
STARTS_CELL = "cell"
_LONGEST_ID = 64


def mark_cells(book: Sequence[ParsedPage]) -> dict[str, str]:
    """Start a cell at each label that another page names. Return each such label's cell."""
    words = (set(re.findall(r"[\w:.-]+", parsed.page.path.read_text("utf-8"))) for parsed in book)
    pages_that_name = Counter(word for page in words for word in page)
    cells: dict[str, str] = {}
    for parsed in book:
        latest, is_folded = None, False
        for block in (block for _, blocks in parsed.cells for block in blocks):
            labels = [b.label for b in walk([block]) if pages_that_name[b.label] > 1]
            # A list or a fold cannot be cut in two, so a link into one lands somewhat above.
            if labels and not (block.indent or is_folded):
                latest = re.sub(r"[^\w-]", "-", labels[0], flags=re.ASCII)[:_LONGEST_ID]
                block.options[STARTS_CELL] = latest
            if latest:
                cells |= dict.fromkeys(labels, latest)
            if block.kind.startswith(("solution-", "checks-")):
                is_folded = block.kind.endswith("-start")
    return cells
