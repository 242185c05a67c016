"""The number of every theorem, equation, exercise and figure, counted as Sphinx counts them.

Notebooks are exported without building the site, so they cannot ask Sphinx.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from nbformat import NotebookNode

from tools.book.pages import Page
from tools.book.sources.blocks import Block, parse, walk

_NAMES = {"exercise": "Exercise", "exercise-start": "Exercise", "figure": "Fig.", "math": ""}
_NAMES |= dict.fromkeys(["table", "list-table"], "Table")


@dataclass(frozen=True)
class Target:
    """What a reference to a label reads as, and the page that holds the label."""

    text: str
    page: Page
    anchored: bool = False  # Whether a notebook can link to the very place.


@dataclass
class ParsedPage:
    """A page's cells, each with its blocks. A code cell's only block is its figure's caption."""

    page: Page
    cells: list[tuple[NotebookNode, list[Block]]] = field(default_factory=list)

    @property
    def blocks(self) -> Iterator[Block]:
        """Every block of the page."""
        return walk([block for _, blocks in self.cells for block in blocks])

    @property
    def title(self) -> str:
        """The first heading."""
        return next((b.argument for b in self.blocks if b.kind == "heading"), self.page.stem)

    @property
    def has_code(self) -> bool:
        """Whether there is anything to run."""
        has_cell = any(cell.cell_type == "code" for cell, _ in self.cells)
        return has_cell or any(block.kind == "workbench" for block in self.blocks)


def parse_page(page: Page) -> ParsedPage:
    """Read `page` into cells and blocks."""
    parsed = ParsedPage(page)
    for cell in page.read().cells:
        blocks = parse(cell.source) if cell.cell_type == "markdown" else []
        figure = cell.metadata.get("mystnb", {}).get("figure", {})
        if caption := figure.get("caption"):
            options = {"name": figure.get("name", "")}
            blocks = [Block("figure", options=options, children=parse(caption.strip()))]
        parsed.cells.append((cell, blocks))
    return parsed


def number_blocks(pages: Sequence[ParsedPage]) -> dict[str, Target]:
    """Give each numbered block the option "number", and return every label's target."""
    counts: Counter[tuple[str, str]] = Counter()
    targets: dict[str, Target] = {}
    for parsed in pages:
        chapter, waiting = parsed.page.number, []
        for block in parsed.blocks:
            text = block.argument
            if (name := _counted_as(block)) is not None:
                counts[chapter, name] += 1
                number = (f"{chapter}." if chapter else "") + str(counts[chapter, name])
                block.options["number"] = number
                text = f"{name} {number}" if name else f"({number})"
            if block.label:
                waiting.append(block.label)
            if block.kind != "target" and (block.kind != "text" or block.text.strip()):
                targets |= {
                    label: Target(text, parsed.page, anchored=label != block.label)
                    for label in waiting
                }
                waiting = []
    return targets


def _counted_as(block: Block) -> str | None:
    if "nonumber" in block.options or (block.kind == "math" and not block.label):
        return None
    if block.kind.startswith("prf:") and block.kind != "prf:proof":
        return block.kind.removeprefix("prf:").title()
    if block.kind.endswith("table") and not block.argument:
        return None
    return _NAMES.get(block.kind)
